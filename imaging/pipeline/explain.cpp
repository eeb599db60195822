#include "imaging/pipeline/explain.h"

#include <fmt/format.h>

#include <algorithm>
#include <string_view>

#include "imaging/frame/channels.h"
#include "imaging/outline/drawing.h"

namespace handspan::imaging {
namespace {

constexpr int largest_picture_side = 2000;

void draw_outline(cv::Mat& picture, const Outline& outline, int thickness) {
    draw_line(picture, outline, true, {0, 200, 0}, thickness);
}

}  // namespace

void Explainer::add(const std::string& stage, const cv::Mat& image) {
    pictures_.push_back({fmt::format("{:02}-{}", pictures_.size() + 1, stage), image});
}

void Explainer::downscaled(const cv::Mat& frame) {
    add("reduced", frame.clone());
}

void Explainer::segmented(std::string_view cue, const cv::Mat1b& response, const cv::Mat1b& mask,
                          const FrameVector<Outline>& regions) {
    cv::Mat stretched;
    cv::normalize(response, stretched, 0, 255, cv::NORM_MINMAX);
    add(std::string(cue), stretched);
    cv::Mat picture = in_colour(mask / 2);
    for (const Outline& region : regions) {
        draw_outline(picture, region, 1);
    }
    add(fmt::format("{}-regions", cue), picture);
}

void Explainer::measured(const cv::Mat& frame, const HandShape& hand) {
    cv::Mat picture = in_colour(frame);
    const int pen = 1 + std::max(frame.rows, frame.cols) / 1400;
    draw_outline(picture, hand.outline, pen);
    for (const Finger& finger : hand.usable_fingers()) {
        draw_line(picture, {finger.tip, finger.tip - finger.axis * finger.length}, false, {0, 200, 255}, pen);
        draw_dot(picture, finger.tip, 3 * pen, {0, 0, 255});
    }
    for (int web = 0; web < 4; ++web) {
        if (hand.landmarks.is_usable_web(web)) {
            draw_dot(picture, hand.webs[web], 3 * pen, {255, 128, 0});
        }
    }
    add("outline", picture);
}

void Explainer::traced(std::span<const proto::Point> silhouette) {
    add("silhouette", draw_silhouette(silhouette, largest_picture_side));
}

}  // namespace handspan::imaging
