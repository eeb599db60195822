#include "proto/record/presentation.h"

#include <algorithm>
#include <cstdint>

namespace handspan::proto {
namespace {

std::int64_t twice_signed_area(std::span<const Point> closed) {
    std::int64_t sum = 0;
    for (std::size_t i = 1; i < closed.size(); ++i) {
        sum += closed[i - 1].x * closed[i].y - closed[i].x * closed[i - 1].y;
    }
    return sum;
}

}  // namespace

std::vector<PresentationFault> check_presentation(std::span<const Point> silhouette) {
    if (silhouette.size() < 2) {
        return {{0, "the silhouette has no steps"}};
    }
    const Point start = silhouette.front();
    const std::size_t last = silhouette.size() - 1;
    std::vector<PresentationFault> faults;
    const auto forbid = [&](std::span<const Point> points, auto is_faulty, std::string_view message) {
        if (const auto found = std::ranges::find_if(points, is_faulty); found != points.end()) {
            faults.push_back({static_cast<std::size_t>(&*found - silhouette.data()), message});
        }
    };
    forbid(silhouette, [=](Point p) { return p.x > start.x; }, "a point lies to the right of the start");
    forbid(
        silhouette, [=](Point p) { return p.x == start.x && p.y > start.y; },
        "the start is not the top of its column");
    forbid(
        silhouette.subspan(1, last - 1), [=](Point p) { return p == start; },
        "the outline passes through its start before it ends");
    if (silhouette.back() != start) {
        faults.push_back({last, "the outline does not return to its start"});
        return faults;
    }
    if (silhouette[last - 1].x != start.x || silhouette[last - 1].y != start.y - 1) {
        faults.push_back({last, "the last step does not come from directly below the start"});
    }
    if (twice_signed_area(silhouette) <= 0) {
        faults.push_back({0, "the outline does not run counterclockwise around an area"});
    }
    return faults;
}

}  // namespace handspan::proto
