#include "imaging/skin/spectrum.h"

#include <opencv2/imgproc.hpp>

namespace handspan::imaging {
namespace {

/// The field is padded to this, so that a filter does not mix its opposite edges.
constexpr int spectrum_side = 64;

}  // namespace

Spectrum::Spectrum(const cv::Mat2f& field)
    : field_size_(field.size()), waves_(spectrum_side, spectrum_side, cv::Vec2f()) {
    field.copyTo(waves_(cv::Rect({}, field_size_)));
    cv::dft(waves_, waves_, 0, field.rows);
}

cv::Mat1f Spectrum::power() const {
    cv::Mat1f power(waves_.size());
    std::transform(waves_[0], waves_[0] + waves_.total(), power[0],
                   [](const cv::Vec2f& wave) { return wave.dot(wave); });
    return power;
}

cv::Mat2f Spectrum::filtered(const cv::Mat1f& gains) const {
    cv::Mat2f field(waves_.size());
    std::transform(waves_[0], waves_[0] + waves_.total(), gains[0], field[0], std::multiplies());
    cv::dft(field, field, cv::DFT_INVERSE | cv::DFT_SCALE);
    return field(cv::Rect({}, field_size_));
}

cv::Mat1f Spectrum::smoothed(const cv::Mat1f& values, double sigma) {
    // A spectrum is periodic, and OpenCV's filters do not wrap around.
    const int reach = cvCeil(2.5 * sigma);
    cv::Mat1f padded;
    cv::copyMakeBorder(values, padded, reach, reach, reach, reach, cv::BORDER_WRAP);
    cv::Mat1f result;
    cv::GaussianBlur(padded(cv::Rect({reach, reach}, values.size())), result, {2 * reach + 1, 2 * reach + 1},
                     sigma);
    return result;
}

}  // namespace handspan::imaging
