#include "imaging/calibration/platen/background_model.h"

#include <opencv2/imgproc.hpp>

#include "imaging/frame/thumbnail.h"

namespace handspan::imaging {

BackgroundModel::BackgroundModel(const cv::Mat& background, const EmptyPlaten& found)
    : glance_{luma_of(glance_at(background)), in_colour(glance_at(background))} {
    // A peg's soft rim may be shared with a finger.
    cv::Mat1b never_hand;
    cv::erode(found.never_hand, never_hand, cv::Mat1b::ones(3, 3));
    note_runs(never_hand, found.clean);

    cv::Mat1b spots;
    cv::dilate(found.marks, spots, cv::Mat1b::ones(3, 3));
    std::vector<cv::Point> places;
    cv::findNonZero((spots | found.never_hand) & ~never_hand, places);
    const auto colours = [](const cv::Mat& picture) {
        cv::Mat4b both;
        cv::merge(std::vector<cv::Mat>{in_colour(picture), luma_of(picture)}, both);
        return both;
    };
    const cv::Mat4b marked = colours(background);
    const cv::Mat4b clean = colours(found.clean);
    spots_.reserve(places.size());
    for (const cv::Point at : places) {
        spots_.push_back({at, marked(at), clean(at)});
    }
}

void BackgroundModel::note_runs(const cv::Mat1b& never_hand, const cv::Mat3b& clean) {
    std::vector<cv::Point> places;
    cv::findNonZero(never_hand, places);
    if (places.empty()) {
        return;
    }
    cv::Mat3b paint(1, static_cast<int>(places.size()));
    for (int i = 0; i < paint.cols; ++i) {
        if (i == 0 || places[i] != places[i - 1] + cv::Point(1, 0)) {
            runs_.push_back({places[i]});
        }
        ++runs_.back().length;
        paint(i) = clean(places[i]);
    }
    paint_ = {luma_of(paint), paint};
}

bool BackgroundModel::is_all_in(const cv::Mat& glance) const {
    return glance_.grey.size() == glance.size() && shows_the_same(glance, glance_.like(glance));
}

cv::Mat BackgroundModel::cleared(const cv::Mat& frame) const {
    constexpr int noise_levels = 5;
    cv::Mat out = spots_.empty() && runs_.empty() ? frame : frame.clone();
    const int channels = frame.channels();
    const std::uint8_t* paint = paint_.like(frame).data;
    for (const auto& [start, length] : runs_) {
        std::copy_n(paint, length * channels, out.ptr(start.y, start.x));
        paint += length * channels;
    }
    const int first = channels == 1 ? 3 : 0;
    for (const Spot& spot : spots_) {
        std::uint8_t* pixel = out.ptr(spot.at.y, spot.at.x);
        int change = 0;
        int contrast = 0;
        for (int i = 0; i < channels; ++i) {
            change += std::abs(pixel[i] - spot.marked[first + i]);
            contrast += std::abs(spot.clean[first + i] - spot.marked[first + i]);
        }
        if (change < contrast / 6 + noise_levels * channels) {
            std::copy_n(&spot.clean[first], channels, pixel);
        }
    }
    return out;
}

}  // namespace handspan::imaging
