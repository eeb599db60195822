#pragma once

#include <opencv2/core.hpp>
#include <optional>

namespace handspan::imaging {

/// A first guess at which samples show the hand.
struct Seeds {
    enum Label : std::uint8_t { background, hand, unsure };
    cv::Mat1b labels;
    double separability = 0;  ///< The share of the cue's variance that lies between the two classes.
};

/// Splits a cue's response by Otsu's method, and with `is_middle_class` splits the lower class again. Returns
/// nothing unless the classes are distinct, and most of the picture's border is background.
std::optional<Seeds> seeds_in(const cv::Mat1b& response, bool is_middle_class = false);

}  // namespace handspan::imaging
