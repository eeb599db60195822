#pragma once

#include <span>

#include "imaging/frame/pixels.h"
#include "imaging/kernels/log_colour.h"
#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// The colours along lines of equally many samples, interpolated between pixels.
class ColourLines {
public:
    /// `length` is a multiple of `kernel_lanes`, and at most 128.
    ColourLines(const cv::Mat& frame, std::span<const Line> lines, int length);

    [[nodiscard]] Colour at(int line, int sample) const {
        return colour_in(values_[line], values_.cols / 3, sample);
    }
    [[nodiscard]] const float* data() const { return values_[0]; }

private:
    cv::Mat1f values_;
};

/// Fills `line` with the colours at `from`, `from + step` and so on, interpolated between pixels.
void sample_line(const cv::Mat& frame, Vec from, Vec step, std::span<Colour> line);

Colour colour_at(const cv::Mat& frame, Vec point);

/// The median of each component. There must be at least one colour.
Colour median_of(std::span<const Colour> colours);

/// The median colour along a finger's axis.
Colour skin_of(const cv::Mat& frame, const Finger& finger);

/// The median step in colour between neighbouring samples. There must be at least two.
float noise_of(std::span<const Colour> line, float luma_weight);

struct SceneColours {
    Colour skin;
    Colour background;
    float chroma_noise = 0;  ///< The noise in chroma, for samples like those that will be tested.

    /// Whether a colour is neither skin nor background, in any light or mixture. No grey is.
    [[nodiscard]] bool is_foreign(Colour colour) const;
    [[nodiscard]] bool is_nearer_skin(Colour colour) const;
};

}  // namespace handspan::imaging
