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

ReferenceMarks::Verdict ReferenceMarks::judge(const cv::Mat& frame) const {
    if (marks_.size() < least_marks) {
        return Verdict::same_view;
    }
    const cv::Mat1b seen = reduced(frame);
    if (3 * cv::mean(seen)[0] < cv::mean(background_)[0]) {
        return Verdict::too_dark;
    }
    const auto in_place = std::ranges::count_if(marks_, [&](cv::Point mark) {
        cv::Mat1f correlations;
        cv::matchTemplate(seen(square_around(mark, mark_radius_mm + max_mark_shift_mm)),
                          background_(square_around(mark, mark_radius_mm)), correlations,
                          cv::TM_CCOEFF_NORMED);
        return cv::countNonZero(correlations >= least_mark_correlation) > 0;
    });
    return 4 * in_place >= std::ssize(marks_) ? Verdict::same_view : Verdict::other_view;
}

}  // namespace handspan::imaging
