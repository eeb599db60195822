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

#include "imaging/segment/blobs.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

constexpr std::size_t max_regions = 3;
constexpr std::size_t max_parts = 12;
/// In cells. No smaller blob is a part of a hand.
constexpr double min_blob_area = 2;

/// Scanners and cropping leave thin strips along a picture's edge, which would connect the fingertips.
void drop_edge_strips(cv::Mat1b& mask) {
    const int depth = std::min({tuning::edge_strip_cells, mask.rows - 1, mask.cols - 1});
    const int columns = mask.cols;
    const auto keep_common = [&](int row, int inner_row) {
        std::transform(mask[row], mask[row] + columns, mask[inner_row], mask[row], std::bit_and());
    };
    for (int i = 0; i < depth; ++i) {
        keep_common(i, depth);
        keep_common(mask.rows - 1 - i, mask.rows - 1 - depth);
    }
    for (int y = 0; y < mask.rows; ++y) {
        std::uint8_t* const row = mask[y];
        for (int i = 0; i < depth; ++i) {
            row[i] &= row[depth];
            row[columns - 1 - i] &= row[columns - 1 - depth];
        }
    }
}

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
        if (cv::norm(to - from) <= std::min(reach, closest + 2) &&
            cv::norm(to - nearest.second) <= 3 * reach) {
            strip.insert(strip.end(), {from, to});
        }
    }
    if (strip.empty()) {
        return false;
    }
    std::vector<cv::Point> hull;
    cv::convexHull(cv::_InputArray(strip.data(), static_cast<int>(strip.size())), hull);
    cv::fillConvexPoly(mask, hull, 255);
    return true;
}

bool join_parts(cv::Mat1b& mask, const FrameVector<Blob>& blobs) {
    bool joined = false;
    for (std::size_t i = 1; i < std::min(blobs.size(), max_parts); ++i) {
        const double share = blobs[i].area / blobs[0].area;
        if (share > tuning::min_part_area_share && share < tuning::max_part_area_share) {
            joined |= join(mask, blobs[i], blobs[0], std::sqrt(blobs[0].area) * tuning::max_part_gap_share);
        }
    }
    return joined;
}

}  // namespace

FrameVector<Outline> regions_of(cv::Mat1b& mask) {
    drop_edge_strips(mask);
    FrameVector<Blob> blobs = blobs_of(mask, min_blob_area);
    // A finger has three segments, and each may be a separate blob.
    for (int round = 0; round < 3 && join_parts(mask, blobs); ++round) {
        blobs = blobs_of(mask, min_blob_area);
    }
    FrameVector<Outline> regions;
    for (const Blob& blob : blobs) {
        if (regions.size() < max_regions &&
            blob.area >= static_cast<double>(mask.total()) * tuning::min_hand_area_share) {
            const Outline border(blob.border.begin(), blob.border.end());
            regions.push_back(resampled(smoothed(border), tuning::outline_spacing));
        }
    }
    return regions;
}

}  // namespace handspan::imaging
