#include "imaging/pipeline/average.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <span>

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// The points at each end of a normalised outline that belong to the cut, and not to the hand's edge.
constexpr int cut_points = 2;

/// How far along the normal at `point` the outline lies. Only a segment that runs the way of `tangent`
/// counts, which rules out the other side of a narrow gap. The search starts at `segment` and leaves the
/// result there, because the next point's segment is usually the same or the next.
std::optional<float> distance_along_normal(Vec point, Vec tangent, const Outline& outline, float reach,
                                           int& segment) {
    const int segments = count_of(outline) - 2 * cut_points - 1;
    for (int step = 0; step < segments; ++step) {
        const int candidate = wrap(segment + step, segments);
        const Vec from = outline[cut_points + candidate] - point;
        const Vec to = outline[cut_points + candidate + 1] - point;
        const float before = from.dot(tangent);
        const float after = to.dot(tangent);
        if (before > 0 || after < 0 || before == after) {
            continue;
        }
        const float distance = cross(tangent, from + (to - from) * (before / (before - after)));
        if (std::abs(distance) <= reach) {
            segment = candidate;
            return distance;
        }
    }
    return std::nullopt;
}

/// The mean after each value is limited to within `limit` of the median. It sorts the values.
float winsorised_mean(std::span<float> values, float limit) {
    std::ranges::sort(values);
    const float median = (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
    float sum = 0;
    for (const float value : values) {
        sum += std::clamp(value, median - limit, median + limit);
    }
    return sum / static_cast<float>(values.size());
}

}  // namespace

Outline averaged(const Outline& best, std::span<const Outline> frames, float finger_width) {
    Outline mean = best;
    const int last = count_of(best) - 1 - cut_points;
    if (last <= cut_points) {
        return mean;
    }
    FrameVector<int> segments(frames.size());
    FrameVector<float> distances;
    distances.reserve(frames.size());
    for (int i = cut_points; i <= last; ++i) {
        const Vec tangent = unit(best[i + 1] - best[i - 1]);
        distances.clear();
        for (std::size_t frame = 0; frame < frames.size(); ++frame) {
            if (const std::optional<float> distance =
                    distance_along_normal(best[i], tangent, frames[frame],
                                          tuning::max_edge_distance * finger_width, segments[frame])) {
                distances.push_back(*distance);
            }
        }
        if (!distances.empty()) {
            mean[i] += Vec(-tangent.y, tangent.x) *
                       winsorised_mean(distances, tuning::max_edge_deviation * finger_width);
            mean[i].x = std::min(mean[i].x, best[0].x);
        }
    }
    // The cut's ends follow the edge beside them, so that no step is left there.
    for (int i = 0; i < cut_points; ++i) {
        mean[i].y += mean[cut_points].y - best[cut_points].y;
        mean[last + 1 + i].y += mean[last].y - best[last].y;
    }
    return mean;
}

}  // namespace handspan::imaging
