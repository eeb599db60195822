#pragma once

#include <optional>

#include "imaging/segment/cue_search.h"
#include "imaging/segment/observer.h"
#include "imaging/segment/segmentation.h"

namespace handspan::imaging {

/// Thresholds the part `picture` of the frame by each cue in turn until a region has the shape of a hand, and
/// refines an ambiguous result with a watershed.
class Segmenter {
public:
    /// `ppcm` is the frame's resolution, if known.
    Segmenter(const cv::Mat& frame, cv::Rect picture, Fingers usable, std::optional<double> ppcm,
              Observer& observer);
    Segmenter(const Segmenter&) = delete;
    Segmenter& operator=(const Segmenter&) = delete;
    ~Segmenter() = default;

    [[nodiscard]] const Segmentation& result() const { return result_; }

    /// The search stops early at a hand whose edge seems clear. If it did, this resumes it and returns true.
    bool resume_search();

private:
    void refine();

    const cv::Mat* frame_;
    Observer* observer_;
    DownscaledImage overview_;
    Segmentation result_;
    CueSearch search_;
    bool stopped_early_ = false;
};

}  // namespace handspan::imaging
