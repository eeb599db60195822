#include "imaging/outline/concavities.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "imaging/kernels/lanes.h"
#include "imaging/kernels/segment_kernels.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// In cells. Shallower concavities are left to the sub-pixel edge refinement.
constexpr float min_concavity_depth = 1.5F;
/// How far the outline may cross the extended chord, in cells.
constexpr float chord_tolerance = 0.6F;

bool is_concavity(const Outline& outline, int first, int last, int extension) {
    const Vec from = around(outline, first);
    const Vec along = unit(around(outline, last) - from);
    const auto depth = [&](int i) { return cross(along, around(outline, i) - from); };
    if (depth((first + last) / 2) < min_concavity_depth) {
        return false;
    }
    for (int i = first - extension; i <= last + extension; ++i) {
        if (depth(i) < -chord_tolerance) {
            return false;
        }
    }
    return true;
}

/// The index at which the longest concavity from `first` ends, or `first` itself if none begins there.
int concavity_end(const Outline& outline, int first, int longest_arc) {
    const auto count = static_cast<float>(outline.size());
    const float max_chord = count * tuning::max_concavity_chord;
    const float max_length = max_chord * tuning::outline_spacing;
    for (int arc = longest_arc; arc > 2; --arc) {
        const Vec chord = around(outline, first + arc) - outline[first];
        if (chord.dot(chord) <= max_length * max_length &&
            is_concavity(outline, first, first + arc, static_cast<int>(max_chord / 2))) {
            return first + arc;
        }
    }
    return first;
}

/// For each point, the longest arc (in points) that could span a concavity from there, or 0.
FrameVector<std::int32_t> candidate_arcs(const Outline& outline) {
    const int count = count_of(outline);
    const float max_chord = static_cast<float>(count) * tuning::max_concavity_chord;
    const ConcavityLimits limits = {
        .max_arc = static_cast<int>(static_cast<float>(count) * tuning::max_concavity_arc),
        .extension = static_cast<int>(max_chord / 2),
        .max_chord = max_chord * tuning::outline_spacing,
        .min_depth = min_concavity_depth,
        .tolerance = chord_tolerance};
    FrameVector<std::int32_t> arcs(in_whole_lanes(count));
    FrameVector<float> x(arcs.size() + limits.max_arc + 2 * limits.extension);
    FrameVector<float> y(x.size());
    for (int i = 0; i < count + limits.max_arc + 2 * limits.extension; ++i) {
        const Vec point = around(outline, i - limits.extension);
        x[i] = point.x;
        y[i] = point.y;
    }
    segment_kernels().concave_arcs(x.data() + limits.extension, y.data() + limits.extension, limits, arcs);
    return arcs;
}

}  // namespace

Outline bridge_concavities(Outline outline) {
    const int count = count_of(outline);
    const FrameVector<int> possible = candidate_arcs(outline);
    bool bridged = false;
    for (int first = 0; first < count; ++first) {
        if (possible[first] == 0) {
            continue;
        }
        const int last = concavity_end(outline, first, possible[first]);
        const Vec span = around(outline, last) - outline[first];
        for (int i = first + 1; i < last; ++i) {
            outline[wrap(i, count)] = outline[first] + span * (i - first) / (last - first);
            bridged = true;
        }
    }
    return bridged ? resampled(outline, tuning::outline_spacing) : std::move(outline);
}

}  // namespace handspan::imaging
