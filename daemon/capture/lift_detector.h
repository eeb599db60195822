#pragma once

#include <algorithm>

#include "imaging/pipeline/pipeline.h"

namespace handspan::daemon {

/// Detects that a hand was lifted. That takes several empty frames in a row, because infrared cameras leave
/// single frames unlit.
class LiftDetector {
public:
    /// Returns whether the platen is empty as of this frame.
    bool add_frame(const imaging::Analysis& analysis) {
        frames_left_ = shows_no_hand(analysis) ? std::max(frames_left_ - 1, 0) : frames_needed;
        return frames_left_ == 0;
    }

private:
    static constexpr int frames_needed = 3;

    int frames_left_ = frames_needed;
};

}  // namespace handspan::daemon
