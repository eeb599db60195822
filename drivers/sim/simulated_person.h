#pragma once

#include <cstdint>
#include <optional>

#include "drivers/camera.h"

namespace handspan::drivers {

/// What the simulated person has been told to do. The default is no direction at all.
struct Direction {
    std::optional<std::uint32_t> person;  ///< Replaces the simulator's seed.
    std::optional<bool> left_hand;        ///< If empty, the person changes hands when asked to.
    std::optional<bool> present;          ///< If empty, the person comes and goes while a hand is asked for.
    bool fingers_closed = false;
    bool restless = false;
    bool human_pace = false;
    bool unplugged = false;
    bool operator==(const Direction&) const = default;
};

/// A hand as one frame shows it.
struct HandPose {
    std::uint32_t person = 0;
    std::uint32_t placement = 0;
    bool left_hand = false;
    bool fingers_closed = false;
    float withdrawn_mm = 0;
    bool operator==(const HandPose&) const = default;
};

/// Decides, frame by frame, what the simulated person does with their hand. Its time is counted in frames, so
/// a slow machine sees the same poses as a fast one.
class SimulatedPerson {
public:
    explicit SimulatedPerson(std::uint32_t seed) : seed_(seed) {}

    [[nodiscard]] const Direction& direction() const { return direction_; }
    [[nodiscard]] std::uint32_t number() const { return direction_.person.value_or(seed_); }
    void direct(const Direction& direction);
    void prompt(Prompt prompt);

    /// Empty while the platen is.
    std::optional<HandPose> next_pose();

private:
    enum class Motion : std::uint8_t { away, placing, withdrawing };

    [[nodiscard]] bool wants_hand_down() const;
    [[nodiscard]] int frames_away() const;
    void start(Motion motion);
    void advance();

    std::uint32_t seed_;
    Direction direction_;
    Prompt prompt_ = Prompt::nothing;
    Motion motion_ = Motion::away;
    std::int64_t frame_ = 0;    ///< Counts from the start of the motion.
    int frames_to_wait_ = 0;    ///< Before the next placement.
    bool must_lift_ = false;    ///< The direction has changed in a way that ends the current placement.
    bool offers_left_ = false;  ///< The hand for the next placement, unless the direction names one.
    HandPose pose_;             ///< Of the current placement, or the last one.
};

}  // namespace handspan::drivers
