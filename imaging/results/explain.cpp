#include "imaging/results/explain.h"

#include <algorithm>

#include "imaging/frame/channels.h"

namespace handspan::imaging {
namespace {

/// OpenCV draws between pixels when coordinates carry this many fraction bits.
constexpr int fraction_bits = 4;
constexpr int largest_picture_side = 2000;

cv::Point fixed_point(Vec point) {
    return point * (1 << fraction_bits);
}

std::vector<cv::Point> fixed_points(const Outline& outline) {
    std::vector<cv::Point> points(outline.size());
    std::ranges::transform(outline, points.begin(), fixed_point);
    return points;
}

void draw_outline(cv::Mat& picture, const Outline& outline, int thickness) {
    draw_line(picture, outline, true, {0, 200, 0}, thickness);
}

void draw_dot(cv::Mat& picture, Vec centre, int radius, const cv::Scalar& colour) {
    cv::circle(picture, fixed_point(centre), radius << fraction_bits, colour, cv::FILLED, cv::LINE_AA,
               fraction_bits);
}

}  // namespace

void draw_line(cv::Mat& picture, const Outline& points, bool closed, const cv::Scalar& colour,
               int thickness) {
    cv::polylines(picture, fixed_points(points), closed, colour, thickness, cv::LINE_AA, fraction_bits);
}

void Explainer::add(const std::string& stage, const cv::Mat& image) {
    const std::string number = std::to_string(pictures_.size() + 1);
    pictures_.push_back({(number.size() < 2 ? "0" : "") + number + "-" + stage, image});
}

void Explainer::reduced(const cv::Mat& frame) {
    add("reduced", frame.clone());
}

void Explainer::segmented(std::string_view cue, const cv::Mat1b& rise, const cv::Mat1b& mask,
                          const FrameVector<Outline>& regions) {
    cv::Mat stretched;
    cv::normalize(rise, stretched, 0, 255, cv::NORM_MINMAX);
    add(std::string(cue), stretched);
    cv::Mat picture = in_colour(mask / 2);
    for (const Outline& region : regions) {
        draw_outline(picture, region, 1);
    }
    add(std::string(cue) + "-regions", picture);
}

void Explainer::measured(const cv::Mat& frame, const HandShape& hand) {
    cv::Mat picture = in_colour(frame);
    const int pen = 1 + std::max(frame.rows, frame.cols) / 1400;
    draw_outline(picture, hand.outline, pen);
    for (const Finger& finger : hand.sound_fingers()) {
        cv::line(picture, fixed_point(finger.tip), fixed_point(finger.tip - finger.axis * finger.length),
                 {0, 200, 255}, pen, cv::LINE_AA, fraction_bits);
        draw_dot(picture, finger.tip, 3 * pen, {0, 0, 255});
    }
    for (int web = 0; web < 4; ++web) {
        if (hand.landmarks.is_sound_web(web)) {
            draw_dot(picture, hand.webs[web], 3 * pen, {255, 128, 0});
        }
    }
    add("outline", picture);
}

void Explainer::traced(std::span<const proto::Point> silhouette) {
    add("silhouette", draw_silhouette(silhouette, largest_picture_side));
}

Outline fit_into(std::span<const proto::Point> silhouette, cv::Size box, float max_scale) {
    Outline outline;
    for (const proto::Point point : silhouette) {
        outline.emplace_back(point.x, -point.y);
    }
    const cv::Rect2f bounds = bounds_of(outline);
    const float scale = std::min({static_cast<float>(box.width) / bounds.width,
                                  static_cast<float>(box.height) / bounds.height, max_scale});
    for (Vec& point : outline) {
        point = (point - bounds.tl()) * scale;
    }
    return outline;
}

cv::Mat draw_silhouette(std::span<const proto::Point> silhouette, int max_side) {
    constexpr int margin = 16;
    Outline outline = fit_into(silhouette, {max_side, max_side}, 1);
    cv::Mat picture(bounds_of(outline, margin).size(), CV_8UC3, cv::Scalar::all(255));
    if (outline.empty()) {
        return picture;
    }
    for (Vec& point : outline) {
        point += Vec(margin, margin);
    }
    cv::fillPoly(picture, std::vector(1, fixed_points(outline)), {240, 225, 215}, cv::LINE_8, fraction_bits);
    cv::polylines(picture, fixed_points(outline), false, {90, 50, 20}, 1, cv::LINE_8, fraction_bits);
    draw_dot(picture, outline.front(), 6, {40, 40, 220});
    return picture;
}

}  // namespace handspan::imaging
