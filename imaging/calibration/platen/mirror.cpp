#include "imaging/calibration/platen/mirror.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <opencv2/imgproc.hpp>
#include <vector>

namespace handspan::imaging {
namespace {

constexpr float profile_step_mm = 0.5F;
constexpr float min_base_distance_mm = 45;
constexpr float min_base_contrast = 6;
constexpr float tallest_hand_mm = 70;
constexpr float min_side_contrast = 12;

/// The luma at each of `pixels`.
cv::Mat1f levels_at(const cv::Mat& frame, const cv::Mat& pixels) {
    cv::Mat picked;
    cv::remap(frame, picked, pixels, cv::noArray(), cv::INTER_LINEAR, cv::BORDER_REPLICATE);
    cv::Mat1f levels;
    luma_of(picked).convertTo(levels, CV_32F);
    return levels;
}

/// Searches outwards from `from` for the first strong change in brightness, and returns its position on the
/// platen.
std::optional<Vec> find_base_point(const cv::Mat& background, const Platen& platen, Vec from, Vec outward) {
    const auto position = [&](float step) {
        return from + outward * (min_base_distance_mm + step * profile_step_mm);
    };
    Outline pixels = {platen.pixel_of(position(0), 0)};
    while (pixels.size() < 1000 && !near_edge(pixels.back(), background.size(), 2)) {
        pixels.push_back(platen.pixel_of(position(static_cast<float>(pixels.size())), 0));
    }
    const cv::Mat1f levels = levels_at(background, as_array(pixels).getMat().t());
    constexpr int reach = 3;
    std::vector<float> changes(pixels.size());
    for (int i = reach; i + reach < levels.rows; ++i) {
        changes[i] = std::abs(levels(i + reach) - levels(i - reach));
    }
    const float least = std::max(min_base_contrast, std::ranges::max(changes) / 2);
    float total = 0;
    float moment = 0;
    for (auto change = std::ranges::find_if(changes, [=](float one) { return one > least; });
         change != changes.end() && *change > least; ++change) {
        total += *change - least;
        moment += (*change - least) * static_cast<float>(change - changes.begin());
    }
    return total > 0 ? std::optional(position(moment / total)) : std::nullopt;
}

/// The pixel coordinates at which the mirror shows each height: a row for each platen position, and a column
/// for each step of height.
cv::Mat2f pixels_over(const Outline& positions, const Platen& platen, const Mirror& mirror) {
    // Within 7 mm the mirror image of a vertical line is nearly straight, so it is interpolated.
    constexpr int straight_steps = 14;
    cv::Mat2f pixels(count_of(positions), cvRound(tallest_hand_mm / profile_step_mm));
    for (int i = 0; i < pixels.rows; ++i) {
        const auto exact = [&](int step) {
            return mirror.pixel_of(platen, positions[i], (static_cast<float>(step) + 0.5F) * profile_step_mm);
        };
        Vec from = exact(0);
        for (int first = 0; first < pixels.cols; first += straight_steps) {
            const Vec to = exact(first + straight_steps);
            const Vec stride = (to - from) / straight_steps;
            for (int step = first; step < std::min(first + straight_steps, pixels.cols); ++step) {
                pixels(i, step) = from + stride * (step - first);
            }
            from = to;
        }
    }
    return pixels;
}

/// The height of the hand's top edge in steps, to a fraction of a step. `column` holds the difference from
/// the background at each height, and `least` is the threshold.
float top_of(const cv::Mat1f& column, float least) {
    int top = column.cols - 1;
    while (top >= 0 && column(top) < least) {
        --top;
    }
    if (top < 0) {
        return 0;
    }
    const int inside = std::max(top - 3, 0);
    auto steps = static_cast<float>(inside);
    for (int i = inside; i < std::min(top + 4, column.cols); ++i) {
        steps += std::clamp((column(i) / std::max(column(inside), least) - 0.1F) / 0.8F, 0.0F, 1.0F);
    }
    return steps;
}

}  // namespace

Vec Mirror::virtual_camera(const Platen& platen) const {
    const float aside = distance_to(platen.below_camera());
    return platen.below_camera() + outward * (aside + std::hypot(aside, platen.camera_height_mm()));
}

Vec Mirror::pixel_of(const Platen& platen, Vec position, float height_mm) const {
    // The virtual image lies on the extension of the line of sight to the mirror's base, and is displaced at
    // right angles to that line by the point's height.
    const double aside = distance_to(platen.below_camera());
    const double height = platen.camera_height_mm();
    const double slant = std::hypot(aside, height);
    const double range = slant + distance_to(position);
    const double out = (aside * range + height * height_mm) / slant;
    const double down = (height * range - aside * height_mm) / slant;
    return platen.pixel_of(position + outward * (distance_to(position) - aside + out), height - down);
}

std::optional<Mirror> find_mirror(const cv::Mat& background, const Platen& platen, FrameEdge edge) {
    constexpr int reach = 12;
    const Vec outward =
        std::array<Vec, 5>{{{}, {0, -1}, {0, 1}, {-1, 0}, {1, 0}}}.at(static_cast<std::size_t>(edge));
    Outline base_points;
    for (int i = -reach; edge != FrameEdge::none && i <= reach; ++i) {
        if (const auto base_point =
                find_base_point(background, platen, Vec(outward.y, -outward.x) * (6 * i), outward)) {
            base_points.push_back(*base_point);
        }
    }
    // Keep the line with the most inliers, so that edges of pegs and dirt are ignored.
    Outline best;
    for (int first = 0; first + reach / 2 < count_of(base_points); ++first) {
        const Vec along = unit(base_points[first + reach / 2] - base_points[first]);
        Outline near = base_points;
        std::erase_if(near, [&](Vec base_point) {
            return std::abs(cross(along, base_point - base_points[first])) > 1;
        });
        best = near.size() > best.size() ? near : best;
    }
    if (count_of(best) <= reach) {
        return std::nullopt;
    }
    cv::Vec4f line;
    cv::fitLine(as_array(best), line, cv::DIST_L2, 0, 0.001, 0.0001);
    const Vec normal = Vec(line[1], -line[0]) * std::copysign(1.0F, cross(outward, {line[0], line[1]}));
    return Mirror{normal, normal.dot({line[2], line[3]})};
}

FrameVector<float> heights_over(const Outline& positions, const cv::Mat& frame, const cv::Mat& background,
                                const Platen& platen, const Mirror& mirror) {
    const cv::Mat2f pixels = pixels_over(positions, platen, mirror);
    cv::Mat1f difference;
    cv::absdiff(levels_at(frame, pixels), levels_at(background, pixels), difference);
    cv::medianBlur(difference, difference, 3);
    // Measure the contrast at a height of 5 mm, which every hand reaches.
    const auto contrast = static_cast<float>(cv::mean(difference.col(cvRound(5 / profile_step_mm)))[0]);
    FrameVector<float> heights(positions.size());
    for (int i = 0; contrast >= min_side_contrast && i < pixels.rows; ++i) {
        const float top = top_of(difference.row(i), contrast / 2);
        if (cvCeil(top) + 1 >= pixels.cols || near_edge(pixels(i, cvCeil(top) + 1), frame.size(), 0)) {
            return {};
        }
        heights[i] = top * profile_step_mm;
    }
    return heights;
}

}  // namespace handspan::imaging
