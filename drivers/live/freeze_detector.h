#pragma once

#include <chrono>
#include <cstddef>
#include <optional>

#include "drivers/live/frame_decoder.h"

namespace handspan::drivers::live {

/// Detects a source that repeats one frame byte for byte. A sensor's noise makes each of its frames differ,
/// but programs repeat frames to hold a rate, and a blank picture has no noise to show.
class FreezeDetector {
public:
    using TimePoint = std::chrono::steady_clock::time_point;

    void add_frame(const FrameFormat& format, const Bytes& bytes, TimePoint now);

    /// Whether the last frame equals the one before it.
    [[nodiscard]] bool is_repeat() const { return repeats_ > 0; }
    /// Whether the last frame has been repeated for longer than a working source would.
    [[nodiscard]] bool is_frozen() const { return is_frozen_; }

private:
    bool equals_last_frame(const Bytes& bytes);

    std::optional<std::size_t> sample_hash_;
    std::optional<std::size_t> whole_hash_;  ///< Known only while the samples are equal.
    std::size_t repeats_ = 0;
    TimePoint first_seen_;
    std::optional<std::chrono::seconds> allowed_;  ///< Empty if the picture may be repeated for ever.
    bool is_frozen_ = false;
};

}  // namespace handspan::drivers::live
