#pragma once

#include <chrono>
#include <cstdint>

namespace handspan::daemon {

/// What a frame says about the presence of a hand.
enum class Sight : std::uint8_t {
    hand,
    empty_platen,
    /// No hand, but not clearly the platen either: the frame may be unlit, or the video signal may have
    /// dropped out.
    unclear,
};

/// Detects that a hand was lifted: quickly if the platen shows, and otherwise once the hand has been missing
/// for longer than a dropout lasts.
class LiftDetector {
public:
    using TimePoint = std::chrono::steady_clock::time_point;

    /// Returns whether the platen is empty as of this frame.
    bool add_frame(Sight sight, TimePoint now = std::chrono::steady_clock::now()) {
        if (sight == Sight::hand) {
            *this = {};
            return false;
        }
        missing_since_ = frames_ == 0 ? now : missing_since_;
        ++frames_;
        platen_frames_ += sight == Sight::empty_platen ? 1 : 0;
        return (frames_ >= min_frames && platen_frames_ >= min_platen_frames) ||
               (frames_ > max_dropout_frames && now - missing_since_ > max_dropout);
    }

private:
    /// Infrared cameras light every other frame, so a lift takes several frames, and not all show the platen.
    static constexpr int min_frames = 3;
    static constexpr int min_platen_frames = 2;
    /// Both must be exceeded, because a busy machine delivers a few frames over a long time.
    static constexpr int max_dropout_frames = 6;
    static constexpr std::chrono::milliseconds max_dropout{400};

    std::int64_t frames_ = 0;  ///< Since a hand was last seen.
    std::int64_t platen_frames_ = 0;
    TimePoint missing_since_;
};

}  // namespace handspan::daemon
