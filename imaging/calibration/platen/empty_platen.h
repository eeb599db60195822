#pragma once

#include "imaging/calibration/platen/mirror.h"
#include "imaging/calibration/platen/pegs.h"

namespace handspan::imaging {

struct Speck {
    Vec pixel;
    float diameter_mm = 0;
};

/// What a picture of the platen without a hand shows.
struct EmptyPlaten {
    cv::Mat3b clean;       ///< The ground as it would be without any mark.
    cv::Mat1b marks;       ///< Where the picture differs from that.
    cv::Mat1b never_hand;  ///< The pegs and the mirror.
    std::vector<Peg> pegs;
    // The rest is about the middle, where a hand lies.
    std::vector<Speck> dirt;
    double level = 0;
    double evenness_percent = 0;  ///< The darkest part against the brightest.
    bool is_covered = false;      ///< By something larger than a peg.
};

struct Fittings {
    double edge_height_mm = 8;  ///< Of a finger's widest part, which makes its outline.
    FrameEdge mirror = FrameEdge::none;
    bool pegs = true;  ///< Whether to look for them.
    bool operator==(const Fittings&) const = default;
};

/// `picture` should be a mean of several frames. Without a platen, the frame is taken to be as wide as a
/// usual reader's.
EmptyPlaten survey(const cv::Mat& picture, const Platen* platen, const std::optional<Mirror>& mirror,
                   const Fittings& fittings);

}  // namespace handspan::imaging
