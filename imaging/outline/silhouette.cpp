#include "imaging/outline/silhouette.h"

#include <algorithm>
#include <utility>

#include "proto/chain/trace.h"

namespace handspan::imaging {
namespace {

/// The pixels whose centres lie inside the polygon.
proto::Shape filled(const Outline& polygon, int width) {
    std::vector<proto::Point> crossings;
    crossings.reserve(std::size_t{6} * width);
    Vec from = polygon.back();
    for (const Vec to : polygon) {
        const auto [left, right] = from.x <= to.x ? std::pair(from, to) : std::pair(to, from);
        const float slope = (right.y - left.y) / std::max(right.x - left.x, 1e-6F);
        for (int x = cvCeil(left.x), end = cvCeil(right.x); x < end; ++x) {
            crossings.push_back(
                proto::point_at(x, cvCeil(left.y + slope * (static_cast<float>(x) - left.x))));
        }
        from = to;
    }
    return {width, std::move(crossings)};
}

}  // namespace

Silhouette trace(Outline polygon, float scale, proto::ChainCode code) {
    for (Vec& point : polygon) {
        point *= scale;
    }
    // Shift by whole pixels only, so that the pixel grid stays fixed to the hand and not to the frame.
    const cv::Rect box = bounds_of(polygon);
    const Vec shift(static_cast<float>(2 - box.x), static_cast<float>(2 - box.y));
    for (Vec& point : polygon) {
        point += shift;
    }
    proto::Shape shape = filled(polygon, box.width + 4);
    Silhouette silhouette = {proto::trace_silhouette(shape, code)};
    if (!silhouette.points.empty()) {
        silhouette.start = (Vec(silhouette.points[0].x, silhouette.points[0].y) - shift) / scale;
    }
    return silhouette;
}

}  // namespace handspan::imaging
