#include "imaging/segment/regions.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <iterator>
#include <opencv2/imgproc.hpp>
#include <utility>
#include <vector>

#include "imaging/outline/concavities.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

constexpr std::size_t max_regions = 3;
constexpr std::size_t max_parts = 12;

struct Blob {
    std::vector<cv::Point> border;
    double area = 0;
};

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

FrameVector<Blob> blobs_of(const cv::Mat1b& mask) {
    std::vector<std::vector<cv::Point>> borders;
    cv::findContours(mask, borders, cv::RETR_EXTERNAL, cv::CHAIN_APPROX_NONE);
    FrameVector<Blob> blobs;
    for (auto& border : borders) {
        const double area = cv::contourArea(border);
        blobs.push_back({std::move(border), area});
    }
    std::ranges::sort(blobs, std::greater(), &Blob::area);
    blobs.resize(std::min(blobs.size(), max_parts));
    return blobs;
}

/// Fills the gap where `part` comes closest to `whole`. Returns false if they are more than `reach` apart.
bool join(cv::Mat1b& mask, const Blob& part, const Blob& whole, double reach) {
    const cv::Rect around_part = padded(cv::boundingRect(part.border), cvCeil(reach));
    FrameVector<cv::Point> facing;
    std::ranges::copy_if(whole.border, std::back_inserter(facing),
                         [&](cv::Point point) { return around_part.contains(point); });
    if (facing.empty()) {
        return false;
    }
    FrameVector<std::pair<cv::Point, cv::Point>> pairs;
    for (const cv::Point from : part.border) {
        const cv::Point to =
            std::ranges::min(facing, {}, [from](cv::Point p) { return (p - from).dot(p - from); });
        pairs.emplace_back(from, to);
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
    for (std::size_t i = 1; i < blobs.size(); ++i) {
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
    FrameVector<Blob> blobs = blobs_of(mask);
    // A finger has three segments, and each may be a separate blob.
    for (int round = 0; round < 3 && join_parts(mask, blobs); ++round) {
        blobs = blobs_of(mask);
    }
    FrameVector<Outline> regions;
    for (const Blob& blob : blobs) {
        if (regions.size() < max_regions &&
            blob.area >= static_cast<double>(mask.total()) * tuning::min_hand_area_share) {
            // OpenCV traces outer borders counterclockwise on the screen.
            const Outline border(blob.border.rbegin(), blob.border.rend());
            regions.push_back(bridge_concavities(resampled(smoothed(border), tuning::outline_spacing)));
        }
    }
    return regions;
}

}  // namespace handspan::imaging
