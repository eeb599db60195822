#include "imaging/calibration/platen/reference_marks.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

namespace handspan::imaging {
namespace {

// The pictures are compared at one pixel per millimetre.
constexpr int mark_radius_mm = 5;
constexpr int max_mark_shift_mm = 2;
constexpr int mark_spacing_mm = 14;
constexpr int most_marks = 32;
constexpr std::size_t least_marks = 3;
/// The standard deviation of a mark's grey levels. Below it, noise and uneven light would pass for a mark.
constexpr double least_mark_contrast = 10;
constexpr double least_mark_correlation = 0.8;

double median_level(const cv::Mat1b& picture) {
    std::vector<std::uint8_t> levels(picture.begin(), picture.end());
    const auto middle = levels.begin() + std::ssize(levels) / 2;
    std::ranges::nth_element(levels, middle);
    return *middle;
}

cv::Rect square_around(cv::Point centre, int radius) {
    return {centre - cv::Point(radius, radius), cv::Size(2 * radius + 1, 2 * radius + 1)};
}

}  // namespace

ReferenceMarks::ReferenceMarks(const cv::Mat& background, const EmptyPlaten& found, double ppcm) {
    constexpr int border = mark_radius_mm + max_mark_shift_mm;
    const double scale = std::min(1.0, 10 / ppcm);
    const cv::Size size(cvRound(background.cols * scale), cvRound(background.rows * scale));
    if (std::min(size.width, size.height) <= 2 * border) {
        return;
    }
    background_.create(size);
    background_ = reduced(background);
    cv::Mat1b allowed(size, 0);
    allowed(cv::Rect(border, border, size.width - 2 * border, size.height - 2 * border)) = 255;
    // Dirt may be wiped away at any time.
    for (const Speck& speck : found.dirt) {
        cv::circle(allowed, speck.pixel * scale, cvCeil(speck.diameter_mm / 2) + 2 * mark_radius_mm, 0,
                   cv::FILLED);
    }
    std::vector<cv::Point2f> corners;
    cv::goodFeaturesToTrack(background_, corners, most_marks, 0.1, mark_spacing_mm, allowed,
                            2 * mark_radius_mm + 1);
    for (const cv::Point corner : corners) {
        cv::Scalar mean;
        cv::Scalar deviation;
        cv::meanStdDev(background_(square_around(corner, mark_radius_mm)), mean, deviation);
        if (deviation[0] >= least_mark_contrast) {
            marks_.push_back(corner);
        }
    }
}

cv::Mat1b ReferenceMarks::reduced(const cv::Mat& frame) const {
    cv::Mat1b small;
    cv::resize(luma_of(frame), small, background_.size(), 0, 0, cv::INTER_AREA);
    return small;
}

bool ReferenceMarks::is_in_place(cv::Point mark, const cv::Mat1b& seen) const {
    cv::Mat1f correlations;
    cv::matchTemplate(seen(square_around(mark, mark_radius_mm + max_mark_shift_mm)),
                      background_(square_around(mark, mark_radius_mm)), correlations, cv::TM_CCOEFF_NORMED);
    return cv::countNonZero(correlations >= least_mark_correlation) > 0;
}

bool ReferenceMarks::is_missing(cv::Point mark, const cv::Mat1b& seen, double light) const {
    const cv::Rect square = square_around(mark, mark_radius_mm);
    const cv::Mat1b calibrated = background_(square);
    const double surroundings = median_level(calibrated);
    cv::Mat1b contrast;
    cv::absdiff(calibrated, surroundings, contrast);
    const cv::Mat body = contrast > cv::norm(contrast, cv::NORM_INF) / 2;
    return 4 * std::abs(cv::mean(seen(square), body)[0] / light - surroundings) < cv::mean(contrast, body)[0];
}

ReferenceMarks::Verdict ReferenceMarks::judge(const cv::Mat& frame) const {
    if (marks_.size() < least_marks) {
        return Verdict::same_view;
    }
    const cv::Mat1b seen = reduced(frame);
    // The offset keeps a few levels of noise on a black platen from counting as a large ratio.
    const double light = (median_level(seen) + 4) / (median_level(background_) + 4);
    const bool is_lit = 3 * cv::mean(seen)[0] > cv::mean(background_)[0];
    int in_place = 0;
    int missing = 0;
    for (const cv::Point mark : marks_) {
        if (is_in_place(mark, seen)) {
            ++in_place;
        } else if (is_lit && is_missing(mark, seen, light)) {
            ++missing;
        }
    }
    if (missing > std::max(1, 3 * in_place)) {
        return Verdict::other_view;
    }
    return in_place > 0 ? Verdict::same_view : Verdict::unknown;
}

}  // namespace handspan::imaging
