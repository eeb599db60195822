#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "daemon/capture/capture_session.h"
#include "tests/frames/fed_reader.h"
#include "tests/support/heap.h"
#include "tests/support/scratch.h"

namespace handspan::tests {

inline const cv::Size fed_size(960, 720);

/// Delivers its frames one by one, and then ends the call.
class ScriptedCamera : public HandFedCamera {
public:
    explicit ScriptedCamera(const std::string& format) : HandFedCamera(format, fed_size) {}

    void prompt(drivers::Prompt /*prompt*/) override {}

    cv::Mat next_frame(std::chrono::milliseconds timeout) override {
        if (heap_) {
            const int count = heap_->allocations.value_or(-1);
            heap_.reset();
            allocations.push_back(count);
        }
        if (allocations.size() == frames.size()) {
            throw daemon::CallCancelled();
        }
        if (allocations.size() == 1 && !later_format.empty()) {
            stream(later_format);
        }
        Bytes bytes = frames[allocations.size()];
        deliver(bytes);
        in_colour.push_back(false);
        decoded_whole.push_back(false);
        heap_.emplace().allocations = 0;
        return HandFedCamera::next_frame(timeout);
    }

    cv::Mat last_frame(const drivers::Decoding& decoding) override {
        cv::Mat frame = HandFedCamera::last_frame(decoding);
        in_colour.back() = in_colour.back() || frame.channels() == 3;
        decoded_whole.back() = decoded_whole.back() || (!decoding.is_reduced && !decoding.part);
        return frame;
    }

    /// Runs a capture on the frames. Empty if they ran out before the hand was steady.
    std::optional<imaging::Placement> play(int steady_frames, bool lift_first = false) {
        daemon::ReaderLease lease;
        daemon::CaptureSession session(
            *this, calibrations, lease, {.steady_frames = steady_frames, .lift_first = lift_first},
            [this](const daemon::Progress& progress, const daemon::LiveView&) { hint = progress.hint; });
        try {
            return session.wait_for_hand().placement;
        } catch (const daemon::CallCancelled&) {
            return std::nullopt;
        }
    }

    Scratch state;
    daemon::CalibrationStore calibrations{state / "", {}};
    std::vector<Bytes> frames;
    std::string later_format;  ///< The stream restarts in it after the first frame.
    std::vector<int> allocations;
    std::vector<bool> in_colour;
    std::vector<bool> decoded_whole;
    std::optional<imaging::Hint> hint;

private:
    std::optional<HeapWatch> heap_;
};

}  // namespace handspan::tests
