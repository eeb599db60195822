#pragma once

#include <optional>
#include <vector>

#include "imaging/calibration/platen/mirror.h"
#include "imaging/calibration/platen/pegs.h"

namespace handspan::imaging {

/// A spot of dirt on the platen.
struct Speck {
    Vec pixel;
    float diameter_mm = 0;
};

/// What a picture of the platen without a hand shows.
struct EmptyPlaten {
    cv::Mat3b clean;     ///< The background as it would look without any mark.
    cv::Mat1b marks;     ///< The mask of the pixels that differ from `clean`.
    cv::Mat1b fixtures;  ///< The mask of the pegs and the mirror.
    std::vector<Peg> pegs;
    // The remaining members describe only the middle of the platen, where a hand lies.
    std::vector<Speck> dirt;
    double level = 0;
    double evenness_percent = 0;  ///< The darkest level as a percentage of the brightest.
    bool is_covered = false;      ///< Whether something larger than a peg lies on the platen.
};

/// The physical set-up of a reader, as the settings state it.
struct Fittings {
    /// The height above the platen of a finger's widest part, which forms its outline.
    double edge_height_mm = 8;
    FrameEdge mirror = FrameEdge::none;
    bool pegs = true;  ///< Whether to look for pegs.
    bool operator==(const Fittings&) const = default;
};

/// Finds the background, the pegs and the dirt in `picture`, which should be the mean of several frames. If
/// `platen` is null, the frame is assumed to show as much as that of a typical reader.
EmptyPlaten analyse_empty_platen(const cv::Mat& picture, const Platen* platen,
                                 const std::optional<Mirror>& mirror, const Fittings& fittings);

}  // namespace handspan::imaging
