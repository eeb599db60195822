#include "imaging/segment/regions.h"

#include <algorithm>
#include <climits>
#include <cmath>
#include <cstdint>
#include <functional>
#include <iterator>
#include <opencv2/imgproc.hpp>
#include <utility>
#include <vector>

#include "imaging/edge/edge.h"
#include "imaging/segment/blobs.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// Fills the gap where `part` comes closest to `whole`. Returns false if they are more than `reach` apart.
bool join(cv::Mat1b& mask, const Blob& part, const Blob& whole, double reach) {
    const auto near_to = [reach](const FrameVector<cv::Point>& other, const FrameVector<cv::Point>& points) {
        const cv::Rect box = padded(
            cv::boundingRect(cv::_InputArray(other.data(), static_cast<int>(other.size()))), cvCeil(reach));
        FrameVector<cv::Point> near;
        std::ranges::copy_if(points, std::back_inserter(near),
                             [&](cv::Point point) { return box.contains(point); });
        return near;
    };
    const FrameVector<cv::Point> facing = near_to(part.border, whole.border);
    if (facing.empty()) {
        return false;
    }
    FrameVector<std::pair<cv::Point, cv::Point>> pairs;
    for (const cv::Point from : near_to(facing, part.border)) {
        std::pair<int, cv::Point> nearest = {INT_MAX, {}};
        for (const cv::Point to : facing) {
            if (const int squared = (to - from).dot(to - from); squared < nearest.first) {
                nearest = {squared, to};
            }
        }
        pairs.emplace_back(from, nearest.second);
    }
    if (pairs.empty()) {
        return false;
    }
    // A neighbouring finger may be within reach too, so fill only around the closest pair of points.
    const auto nearest =
        std::ranges::min(pairs, {}, [](const auto& pair) { return cv::norm(pair.first - pair.second); });
    const double closest = cv::norm(nearest.first - nearest.second);
    FrameVector<cv::Point> strip;
    for (const auto& [from, to] : pairs) {
        if (cv::norm(to - from) <= std::min(reach, closest + tuning::part_gap_slack) &&
            cv::norm(to - nearest.second) <= tuning::max_join_width * reach) {
            strip.insert(strip.end(), {from, to});
        }
    }
    if (strip.empty()) {
        return false;
    }
    cv::Mat hull;
    cv::convexHull(cv::_InputArray(strip.data(), static_cast<int>(strip.size())), hull);
    cv::fillConvexPoly(mask, hull, 255);
    return true;
}

bool join_parts(cv::Mat1b& mask, const FrameVector<Blob>& blobs) {
    bool joined = false;
    for (std::size_t i = 1; i < std::min(blobs.size(), tuning::max_parts); ++i) {
        const double share = blobs[i].area / blobs[0].area;
        const auto is_on_border = [&](cv::Point cell) { return near_edge(cell, mask.size(), 1); };
        if (share > tuning::min_part_area_share && share < tuning::max_part_area_share &&
            std::ranges::none_of(blobs[i].border, is_on_border)) {
            joined |= join(mask, blobs[i], blobs[0], std::sqrt(blobs[0].area) * tuning::max_part_gap_share);
        }
    }
    return joined;
}

/// Whether some plane has a step across the outline at a point, which must not be near the border.
bool has_edge_at(const Outline& region, int i, const Planes& planes) {
    const Vec across = normal_at(region, i, tuning::edge_step_cells);
    return std::ranges::any_of(planes, [&](const cv::Mat1b& plane) {
        return std::abs(plane(region[i] + across) - plane(region[i] - across)) >= tuning::min_edge_step;
    });
}

/// Whether some of the points lie more than `depth` inside their convex hull.
bool has_hollow(const Outline& points, float depth) {
    cv::Mat hull;
    cv::convexHull(as_array(points), hull);
    return std::ranges::any_of(points,
                               [&](Vec point) { return cv::pointPolygonTest(hull, point, true) > depth; });
}

}  // namespace

FrameVector<Outline> regions_of(cv::Mat1b& mask) {
    const auto simple_blobs = [&] {
        FrameVector<Blob> all = blobs_of(mask, tuning::min_blob_area);
        std::erase_if(all, [](const Blob& blob) { return blob.border.size() > tuning::max_border_cells; });
        return all;
    };
    FrameVector<Blob> blobs = simple_blobs();
    if (join_parts(mask, blobs)) {
        blobs = simple_blobs();
    }
    FrameVector<Outline> regions;
    for (const Blob& blob : blobs) {
        if (regions.size() < tuning::max_regions &&
            blob.area >= static_cast<double>(mask.total()) * tuning::min_hand_area_share) {
            const Outline border(blob.border.begin(), blob.border.end());
            regions.push_back(resampled(smoothed(border), tuning::outline_spacing));
        }
    }
    return regions;
}

bool fill_in_palm(cv::Mat1b& mask, const HandShape& hand) {
    const ShapeFit by_fingers(without_long_webs(hand.points()), Exactness::rough);
    const Vec down = -hand.fingers[middle_finger].axis * hand.finger_width();
    const Vec corner =
        by_fingers.point(ShapeModel::first_web + index_finger) + down * tuning::filled_palm_start;
    const Vec across = by_fingers.point(ShapeModel::first_web + ring_finger) -
                       by_fingers.point(ShapeModel::first_web + index_finger);
    const Vec along = down * (tuning::filled_palm_end - tuning::filled_palm_start);
    const auto is_in_palm = [&, area = cross(across, along)](Vec point) {
        const auto [low, high] =
            std::minmax({cross(point - corner, along) / area, cross(across, point - corner) / area});
        return low > 0 && high < 1 && !near_edge(point, mask.size(), 1);
    };
    if (std::ranges::none_of(hand.outline, is_in_palm)) {
        return false;
    }
    cv::fillConvexPoly(
        mask, std::array<cv::Point, 4>{corner, corner + across, corner + across + along, corner + along},
        255);
    return true;
}

bool is_hand_like(const Outline& region, const Planes& planes) {
    const float area = signed_area(region);
    const float share = area / static_cast<float>(planes[0].total());
    const float perimeter = static_cast<float>(region.size()) * tuning::outline_spacing;
    if (share < tuning::min_hand_like_share || share > tuning::max_hand_like_share ||
        perimeter * perimeter > tuning::max_raggedness * area) {
        return false;
    }
    Outline on_edge;
    int in_picture = 0;
    for (int i = 0; i < count_of(region); ++i) {
        if (!near_edge(region[i], planes[0].size(), tuning::edge_step_cells)) {
            ++in_picture;
            if (has_edge_at(region, i, planes)) {
                on_edge.push_back(region[i]);
            }
        }
    }
    return count_of(on_edge) > tuning::min_edge_share * in_picture &&
           has_hollow(on_edge, tuning::min_hollow_depth * std::sqrt(area));
}

}  // namespace handspan::imaging
