#pragma once

#include <opencv2/core/mat.hpp>

namespace handspan::imaging {

/// The Fourier transform of a field that has one vector, taken as a complex number, in each cell of a skin
/// pattern.
class Spectrum {
public:
    /// Masked cells must be 0.
    explicit Spectrum(const cv::Mat2f& field);

    /// The squared amplitude of each wave.
    [[nodiscard]] cv::Mat1f power() const;
    /// The field again, with each wave's amplitude multiplied by its gain.
    [[nodiscard]] cv::Mat2f filtered(const cv::Mat1f& gains) const;

    /// The Gaussian mean of a value for each wave over the waves near it.
    static cv::Mat1f smoothed(const cv::Mat1f& values, double sigma);

private:
    cv::Size field_size_;
    cv::Mat2f waves_;
};

}  // namespace handspan::imaging
