#pragma once

#include <cmath>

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

/// One sample of a line that holds `length` lumas, then as many reds, then as many yellows.
inline Colour colour_in(const float* line, int length, int sample) {
    return {line[sample], line[length + sample], line[2 * length + sample]};
}

}  // namespace handspan::imaging
