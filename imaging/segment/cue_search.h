#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "imaging/segment/hand_regions.h"
#include "imaging/segment/segmentation.h"

namespace handspan::imaging {

/// Thresholds the downscaled frame by one cue after another, and keeps the best hand in `result`.
class CueSearch {
public:
    CueSearch(const cv::Mat& frame, const DownscaledImage& overview, Segmentation& result, Observer& observer)
        : frame_(&frame), overview_(&overview), result_(&result), observer_(&observer) {}

    /// Returns whether it found a hand whose edge is so clear that no watershed is needed.
    bool run();
    /// Looks for a better hand than the one at which run() stopped, which must not be unambiguous.
    bool resume();
    /// Up to `count` of the best separated thresholds with a subtracted background, after a run without
    /// success.
    [[nodiscard]] FrameVector<Threshold> best_thresholds(std::size_t count) const;

private:
    bool try_brightness(const Threshold& threshold);
    bool try_remaining_cues();
    [[nodiscard]] bool is_worth_a_try(const Threshold& threshold) const;
    bool try_cue(const Threshold& threshold);
    MaskFindings findings_at(const Threshold& threshold, double share);
    bool keep_if_best(const Threshold& threshold, const Candidate& candidate);

    const cv::Mat* frame_;
    const DownscaledImage* overview_;
    Segmentation* result_;
    Observer* observer_;
    /// What try_brightness() found, so that its mask is not examined twice.
    std::optional<std::pair<Cue, MaskFindings>> by_brightness_;
    FrameVector<Threshold> thresholds_;
    std::size_t current_ = 0;  ///< The threshold that is being tried.
    std::array<bool, 3> planes_with_hand_{};
    float best_score_ = -HUGE_VALF;
    double least_separability_ = 0;
    bool saw_fingers_ = false;  ///< Whether a mask has shown a hand, or a hand-like region with several tips.
};

}  // namespace handspan::imaging
