#include "imaging/calibration/platen/background_model.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <opencv2/imgproc.hpp>

#include "imaging/frame/thumbnail.h"

namespace handspan::imaging {

BackgroundModel::BackgroundModel(const cv::Mat& background, const EmptyPlaten& found)
    : thumbnail_{luma_of(thumbnail_of(background)), in_colour(thumbnail_of(background))} {
    // A finger may overlap a peg's blurred edge, so that edge is not painted over unconditionally.
    cv::Mat1b fixtures;
    cv::erode(found.fixtures, fixtures, cv::Mat1b::ones(3, 3));
    collect_runs(fixtures, found.clean);

    cv::Mat1b marks;
    cv::dilate(found.marks, marks, cv::Mat1b::ones(3, 3));
    std::vector<cv::Point> pixels;
    cv::findNonZero((marks | found.fixtures) & ~fixtures, pixels);
    const auto colours = [](const cv::Mat& picture) {
        cv::Mat4b both;
        cv::merge(std::vector<cv::Mat>{in_colour(picture), luma_of(picture)}, both);
        return both;
    };
    const cv::Mat4b marked = colours(background);
    const cv::Mat4b clean = colours(found.clean);
    marked_pixels_.reserve(pixels.size());
    for (const cv::Point at : pixels) {
        marked_pixels_.push_back({at, marked(at), clean(at)});
    }
}

void BackgroundModel::collect_runs(const cv::Mat1b& fixtures, const cv::Mat3b& clean) {
    std::vector<cv::Point> pixels;
    cv::findNonZero(fixtures, pixels);
    if (pixels.empty()) {
        return;
    }
    cv::Mat3b paint(1, static_cast<int>(pixels.size()));
    for (int i = 0; i < paint.cols; ++i) {
        if (i == 0 || pixels[i] != pixels[i - 1] + cv::Point(1, 0)) {
            runs_.push_back({pixels[i]});
        }
        ++runs_.back().length;
        paint(i) = clean(pixels[i]);
    }
    paint_ = {luma_of(paint), paint};
}

bool BackgroundModel::matches(const cv::Mat& thumbnail) const {
    return thumbnail_.grey.size() == thumbnail.size() &&
           is_same_scene(thumbnail, thumbnail_.in_format_of(thumbnail));
}

cv::Mat BackgroundModel::inpainted(const cv::Mat& frame) const {
    constexpr int noise_levels = 5;
    cv::Mat out = marked_pixels_.empty() && runs_.empty() ? frame : frame.clone();
    const int channels = frame.channels();
    const std::uint8_t* paint = paint_.in_format_of(frame).data;
    for (const auto& [start, length] : runs_) {
        std::copy_n(paint, length * channels, out.ptr(start.y, start.x));
        paint += length * channels;
    }
    const int first = channels == 1 ? 3 : 0;
    for (const MarkedPixel& mark : marked_pixels_) {
        std::uint8_t* pixel = out.ptr(mark.at.y, mark.at.x);
        int change = 0;
        int contrast = 0;
        for (int i = 0; i < channels; ++i) {
            change += std::abs(pixel[i] - mark.marked[first + i]);
            contrast += std::abs(mark.clean[first + i] - mark.marked[first + i]);
        }
        if (change < contrast / 6 + noise_levels * channels) {
            std::copy_n(&mark.clean[first], channels, pixel);
        }
    }
    return out;
}

}  // namespace handspan::imaging
