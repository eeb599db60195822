#include "imaging/calibration/backdrop.h"

#include <opencv2/imgproc.hpp>

namespace handspan::imaging {

Backdrop::Backdrop(const cv::Mat& background, const EmptyPlaten& found) {
    cv::Mat1b spots;
    cv::dilate(found.marks, spots, cv::Mat1b::ones(3, 3));
    std::vector<cv::Point> places;
    cv::findNonZero(spots | found.never_hand, places);
    const auto colours = [](const cv::Mat& picture) {
        cv::Mat4b both;
        cv::merge(std::vector<cv::Mat>{in_colour(picture), luma_of(picture)}, both);
        return both;
    };
    const cv::Mat4b marked = colours(background);
    const cv::Mat4b clean = colours(found.clean);
    // A peg's soft rim may be shared with a finger.
    cv::Mat1b never_hand;
    cv::erode(found.never_hand, never_hand, cv::Mat1b::ones(3, 3));
    spots_.reserve(places.size());
    for (const cv::Point at : places) {
        spots_.push_back({at, marked(at), clean(at), never_hand(at) != 0});
    }
}

cv::Mat Backdrop::cleared(const cv::Mat& frame) const {
    constexpr int noise_levels = 5;
    cv::Mat out = spots_.empty() ? frame : frame.clone();
    const int channels = frame.channels();
    const int first = channels == 1 ? 3 : 0;
    for (const Spot& spot : spots_) {
        std::uint8_t* pixel = out.ptr(spot.at.y, spot.at.x);
        int change = 0;
        int contrast = 0;
        for (int i = 0; i < channels; ++i) {
            change += std::abs(pixel[i] - spot.marked[first + i]);
            contrast += std::abs(spot.clean[first + i] - spot.marked[first + i]);
        }
        if (spot.never_hand || change < contrast / 6 + noise_levels * channels) {
            std::copy_n(&spot.clean[first], channels, pixel);
        }
    }
    return out;
}

}  // namespace handspan::imaging
