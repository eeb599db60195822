#include "imaging/outline/drawing.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>
#include <vector>

namespace handspan::imaging {
namespace {

/// OpenCV draws between pixels when coordinates carry this many fraction bits.
constexpr int fraction_bits = 4;

cv::Point fixed_point(Vec point) {
    return point * (1 << fraction_bits);
}

std::vector<cv::Point> fixed_points(const Outline& outline) {
    std::vector<cv::Point> points(outline.size());
    std::ranges::transform(outline, points.begin(), fixed_point);
    return points;
}

Outline outline_of(std::span<const proto::Point> silhouette) {
    Outline outline;
    for (const proto::Point point : silhouette) {
        outline.emplace_back(point.x, -point.y);
    }
    return outline;
}

float scale_to_fit(cv::Rect2f bounds, cv::Size box, float max_scale) {
    return std::min({static_cast<float>(box.width) / bounds.width,
                     static_cast<float>(box.height) / bounds.height, max_scale});
}

}  // namespace

void draw_dot(cv::Mat& picture, Vec centre, int radius, const cv::Scalar& colour) {
    cv::circle(picture, fixed_point(centre), radius << fraction_bits, colour, cv::FILLED, cv::LINE_AA,
               fraction_bits);
}

void draw_line(cv::Mat& picture, const Outline& points, bool closed, const cv::Scalar& colour,
               int thickness) {
    cv::polylines(picture, fixed_points(points), closed, colour, thickness, cv::LINE_AA, fraction_bits);
}

Outline fit_into(std::span<const proto::Point> silhouette, cv::Size box, float max_scale) {
    Outline outline = outline_of(silhouette);
    const cv::Rect2f bounds = bounds_of(outline);
    const float scale = scale_to_fit(bounds, box, max_scale);
    for (Vec& point : outline) {
        point = (point - bounds.tl()) * scale;
    }
    return outline;
}

cv::Mat draw_silhouette(std::span<const proto::Point> silhouette, int max_side,
                        std::vector<Outline> strokes) {
    constexpr int margin = 16;
    Outline outline = fit_into(silhouette, {max_side, max_side}, 1);
    if (outline.empty()) {
        return {cv::Size(2 * margin, 2 * margin), CV_8UC3, cv::Scalar::all(255)};
    }
    for (Vec& point : outline) {
        point += Vec(margin, margin);
    }
    const Outline unscaled = outline_of(silhouette);
    const float scale = scale_to_fit(bounds_of(unscaled), {max_side, max_side}, 1);
    cv::Rect bounds({}, bounds_of(outline, margin).size());
    for (Outline& stroke : strokes) {
        for (Vec& point : stroke) {
            point = outline.front() + (point - unscaled.front()) * scale;
        }
        bounds |= bounds_of(stroke, margin);
    }
    cv::Mat picture(cv::Size(bounds.br()), CV_8UC3, cv::Scalar::all(255));
    cv::fillPoly(picture, std::vector(1, fixed_points(outline)), {240, 225, 215}, cv::LINE_8, fraction_bits);
    cv::polylines(picture, fixed_points(outline), false, {90, 50, 20}, 1, cv::LINE_8, fraction_bits);
    for (const Outline& stroke : strokes) {
        draw_line(picture, stroke, false, {90, 50, 20}, 1);
    }
    draw_dot(picture, outline.front(), 6, {40, 40, 220});
    return picture;
}

}  // namespace handspan::imaging
