#include "imaging/calibration/platen/backdrop.h"

#include <opencv2/imgproc.hpp>

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// A fingertip covers more of the frame than this.
constexpr double max_changed_share = 0.002;
constexpr double max_light_factor = 1.6;

cv::Mat glance_at(const cv::Mat& picture) {
    cv::Mat small;
    cv::resize(picture, small, {160, 120}, 0, 0, cv::INTER_LINEAR);
    cv::blur(small, small, {3, 3});
    return small;
}

}  // namespace

Backdrop::Backdrop(const cv::Mat& background, const EmptyPlaten& found) : glance_(glance_at(background)) {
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

bool Backdrop::shows_only_itself(const cv::Mat& frame) const {
    if (glance_.empty()) {
        return false;
    }
    const cv::Mat now = glance_at(frame);
    const cv::Mat then = now.channels() == 1 ? cv::Mat(luma_of(glance_)) : cv::Mat(in_colour(glance_));
    const double light = (cv::mean(now.reshape(1))[0] + 1) / (cv::mean(then.reshape(1))[0] + 1);
    cv::Mat change;
    cv::absdiff(now.reshape(1), then.reshape(1) * light, change);
    const double changed = cv::mean(change > then.reshape(1) / 16 + tuning::min_cue_contrast)[0] / 255;
    return std::abs(std::log(light)) < std::log(max_light_factor) && changed < max_changed_share;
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
