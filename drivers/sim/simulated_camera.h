#pragma once

#include <bitset>
#include <cstdint>
#include <deque>
#include <mutex>
#include <string>
#include <utility>

#include "drivers/sim/simulated_person.h"
#include "drivers/sim/simulated_reader.h"
#include "drivers/virtual_camera.h"

namespace handspan::drivers {

struct Simulation {
    SimulatedOptics optics;  ///< optics_of() adjusts the scale.
    SimulatedPlaten platen;
    std::string serial = "1";
    std::bitset<5> missing_fingers;
    bool operator==(const Simulation&) const = default;
};

/// One simulated person, who slides their hand in and lets it rest, and who shows a board when asked.
class SimulatedCamera : public VirtualCamera {
public:
    explicit SimulatedCamera(std::uint32_t seed, const Simulation& simulation = {});

    void prompt(Prompt prompt) override;
    void override_controls(const ControlOverrides& controls) override;

    // Any thread may call these two.
    void direct(const Direction& direction);
    /// A copy of the person as they are now.
    [[nodiscard]] SimulatedPerson person() const;

private:
    cv::Mat platen(Prompt prompt, std::int64_t frame) override;
    [[nodiscard]] int scene_count(Prompt prompt) const override;
    cv::Mat scene(Prompt prompt, int number, bool is_new) override;

    [[nodiscard]] DrawnHand hand_in(const HandPose& pose) const;
    const cv::Mat& picture_of(const HandPose& pose, std::size_t pictures_kept);
    cv::Mat exposed(const cv::Mat& picture, double gain = 1);

    Simulation simulation_;
    std::string id_;
    mutable std::mutex person_mutex_;
    SimulatedPerson person_;
    SimulatedReader reader_;
    /// The last poses, newest first. Drawing a hand takes longer than a frame lasts.
    std::deque<std::pair<HandPose, cv::Mat>> hand_pictures_;
    cv::Mat board_picture_;
    int exposure_us_ = 0;
};

/// The simulation's optics, scaled so that a hand and the mirror, if any, are in view.
SimulatedOptics optics_of(const Simulation& simulation);

}  // namespace handspan::drivers
