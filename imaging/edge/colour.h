#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// A colour in logarithms of the levels. A shadow changes `luma`, and leaves the two chroma values nearly
/// alone. In a grey frame they are 0.
struct Colour {
    float luma = 0;
    float red = 0;     ///< Red against green.
    float yellow = 0;  ///< Red and green against blue.

    friend Colour operator+(Colour a, Colour b) {
        return {a.luma + b.luma, a.red + b.red, a.yellow + b.yellow};
    }
    friend Colour operator-(Colour a, Colour b) {
        return {a.luma - b.luma, a.red - b.red, a.yellow - b.yellow};
    }
    friend Colour operator*(Colour a, float factor) {
        return {a.luma * factor, a.red * factor, a.yellow * factor};
    }
};

/// The scalar product of two colour differences, in which brightness counts `luma_weight` times.
inline float dot(Colour a, Colour b, float luma_weight) {
    return luma_weight * luma_weight * a.luma * b.luma + a.red * b.red + a.yellow * b.yellow;
}

inline float norm(Colour difference, float luma_weight) {
    return std::sqrt(dot(difference, difference, luma_weight));
}

/// Fills `line` with the colours at `from`, `from + step` and so on, interpolated between pixels.
void sample_line(const cv::Mat& frame, Vec from, Vec step, std::span<Colour> line);

Colour colour_at(const cv::Mat& frame, Vec point);

/// The median of each component. There must be at least one colour.
Colour median_of(FrameVector<Colour> colours);

/// The median colour along a finger's axis.
Colour skin_of(const cv::Mat& frame, const Finger& finger);

/// The median step in chroma between neighbouring samples. There must be at least two.
float chroma_noise_of(std::span<const Colour> line);

struct SceneColours {
    Colour skin;
    Colour background;
    float chroma_noise = 0;  ///< The result of chroma_noise_of(), for samples like those that will be tested.

    /// Whether a colour is neither skin nor background, in any light or mixture. No grey is.
    [[nodiscard]] bool is_foreign(Colour colour) const;
    [[nodiscard]] bool is_nearer_skin(Colour colour) const;
};

}  // namespace handspan::imaging
