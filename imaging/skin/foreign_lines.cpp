#include "imaging/skin/foreign_lines.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "imaging/edge/ranks.h"
#include "imaging/outline/outline.h"
#include "imaging/skin/spectrum.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

cv::Mat1f ones_where(const cv::Mat1b& mask) {
    cv::Mat1f ones(mask.size(), 0.0F);
    ones.setTo(1, mask);
    return ones;
}

/// Each cell's contrast, averaged with its clear neighbours. Beside a line, a cell's own contrast passes
/// through 0.
cv::Mat1f local_contrast(const cv::Mat2f& vectors, const cv::Mat1b& clear) {
    constexpr double sigma_cells = 0.8;
    cv::Mat1f contrast(vectors.size());
    std::ranges::transform(vectors, clear, contrast.begin(), [](Vec vector, std::uint8_t is_clear) {
        return is_clear != 0 ? length_of(vector) : 0;
    });
    cv::Mat1f weight = ones_where(clear);
    cv::GaussianBlur(contrast, contrast, {}, sigma_cells);
    cv::GaussianBlur(weight, weight, {}, sigma_cells);
    std::ranges::transform(contrast, weight, contrast.begin(),
                           [](float sum, float total) { return sum / (total + 1e-3F); });
    return contrast;
}

cv::Mat1b bold_cells(const cv::Mat2f& vectors, const cv::Mat1b& clear) {
    const cv::Mat1f contrast = local_contrast(vectors, clear);
    FrameVector<float> of_skin;
    for (int i = 0; i < static_cast<int>(clear.total()); ++i) {
        if (clear(i) != 0) {
            of_skin.push_back(contrast(i));
        }
    }
    const float bare = of_skin.empty() ? 0 : value_of_rank(of_skin, of_skin.size() / 8);
    cv::Mat1b bold;
    cv::compare(contrast,
                std::clamp(tuning::bold_line_factor * bare, tuning::min_bold_line_contrast,
                           tuning::max_bold_line_contrast),
                bold, cv::CMP_GT);
    cv::bitwise_and(bold, clear, bold);
    return bold;
}

}  // namespace

cv::Mat2f without_stripes(const cv::Mat2f& vectors, const cv::Mat1b& clear) {
    // The geometric mean of exponentially distributed powers is their mean over this.
    constexpr float mean_over_geometric_mean = 1.78F;
    constexpr double surroundings_sigma = 4;
    constexpr double peak_sigma = 0.6;
    constexpr float least_power = 1e-12F;

    cv::Mat2f of_skin(vectors.size(), cv::Vec2f());
    vectors.copyTo(of_skin, clear);
    const Spectrum spectrum(of_skin);
    cv::Mat1f power = spectrum.power();
    cv::add(power, least_power, power);
    // A geometric mean is hardly raised by the peak itself.
    cv::Mat1f usual;
    cv::log(power, usual);
    cv::exp(Spectrum::smoothed(usual, surroundings_sigma), usual);
    cv::Mat1f gains;
    cv::divide(usual, Spectrum::smoothed(power, peak_sigma), gains,
               mean_over_geometric_mean * tuning::max_wave_prominence);
    cv::threshold(gains, gains, 1, 1, cv::THRESH_TRUNC);
    return spectrum.filtered(gains);
}

cv::Mat1b erase_strong_ink(cv::Mat1b& green, const cv::Mat& colours) {
    // Creases are dark in green, but much less so in red.
    cv::Mat1b red;
    cv::extractChannel(colours, red, colours.channels() - 1);
    const cv::Size stroke(tuning::max_stroke_px, tuning::max_stroke_px);
    cv::Mat1b bare;
    cv::morphologyEx(red, bare, cv::MORPH_CLOSE, cv::Mat1b::ones(stroke));
    cv::Mat1b ink;
    cv::addWeighted(bare, tuning::strong_ink_share, red, -1, -tuning::least_ink_levels, ink);
    if (cv::countNonZero(ink) == 0) {
        return {};
    }
    cv::threshold(ink, ink, 0, 255, cv::THRESH_BINARY);
    cv::dilate(ink, ink, cv::Mat1b::ones(tuning::ink_fringe_px, tuning::ink_fringe_px));
    // A normalised convolution, in which the ink hardly counts.
    cv::Mat1f weights(ink.size(), 1.0F);
    weights.setTo(1e-3, ink);
    cv::Mat1f sums;
    cv::multiply(green, weights, sums, 1, CV_32F);
    cv::GaussianBlur(sums, sums, {}, tuning::ink_fill_sigma);
    cv::GaussianBlur(weights, weights, {}, tuning::ink_fill_sigma);
    cv::Mat1b around;
    cv::divide(sums, weights, around, 1, CV_8U);
    around.copyTo(green, ink);
    return ink;
}

cv::Mat1b inked_cells(const cv::Mat2f& vectors, const cv::Mat1b& clear) {
    // At the palm's edge, a few bold cells must not pass for a filled square.
    static constexpr float least_clear_share = 0.6F;
    const cv::Size square(tuning::inked_square_cells, tuning::inked_square_cells);
    const cv::Mat1b bold = bold_cells(vectors, clear);
    cv::Mat1f bold_share;
    cv::Mat1f clear_share;
    cv::blur(ones_where(bold), bold_share, square);
    cv::blur(ones_where(clear), clear_share, square);
    cv::Mat1b inked(clear.size());
    std::ranges::transform(
        bold_share, clear_share, inked.begin(), [](float of_bold, float of_clear) -> std::uint8_t {
            return of_bold > tuning::min_inked_share * std::max(of_clear, least_clear_share) ? 255 : 0;
        });
    cv::dilate(inked, inked, cv::Mat1b::ones(square));
    cv::bitwise_and(inked, bold, inked);
    // The line filter sees a bold line from two cells away.
    cv::dilate(inked, inked, cv::getStructuringElement(cv::MORPH_CROSS, {3, 3}), {-1, -1}, 2);
    return inked;
}

}  // namespace handspan::imaging
