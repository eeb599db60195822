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

/// Where the background ends among a cue's responses. With three classes, it is the lowest one if the hand is
/// pale skin between a black sleeve and white, and the lower two if a brown wall is nearly as red as skin.
enum class Split : std::uint8_t { once, lower_again, upper_again };

/// Splits a cue's response by Otsu's method. Returns nothing unless the classes are distinct, and most of the
/// picture's border is background.
std::optional<Seeds> seeds_in(const cv::Mat1b& response, Split split = Split::once);

}  // namespace handspan::imaging
