#include "imaging/outline/concavities.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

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
    for (int arc = longest_arc; arc > 2;) {
        const float chord =
            length_of(around(outline, first + arc) - outline[first]) / tuning::outline_spacing;
        if (chord <= max_chord &&
            is_concavity(outline, first, first + arc, static_cast<int>(max_chord / 2))) {
            return first + arc;
        }
        // One step along the outline shortens the chord by at most one spacing, so several can be skipped.
        arc -= std::max(1, static_cast<int>(chord - max_chord));
    }
    return first;
}

/// For each point, the longest arc (in points) that could span a concavity from there, or 0. This quick first
/// test works on blocks of points, so that the compiler can vectorise it.
FrameVector<int> candidate_arcs(const Outline& outline) {
    constexpr int block = 8;
    const int count = count_of(outline);
    const int max_arc = static_cast<int>(static_cast<float>(count) * tuning::max_concavity_arc);
    const float max_chord = static_cast<float>(count) * tuning::max_concavity_chord * tuning::outline_spacing;
    FrameVector<float> x(count + block + max_arc);
    FrameVector<float> y(x.size());
    for (int i = 0; i < count + max_arc; ++i) {
        x[i] = around(outline, i).x;
        y[i] = around(outline, i).y;
    }
    FrameVector<int> possible(count + block);
    for (int first = 0; first < count; first += block) {
        for (int arc = max_arc; arc > 2;) {
            std::array<float, block> squares{};
            for (int i = first; i < first + block; ++i) {
                const Vec chord(x[i + arc] - x[i], y[i + arc] - y[i]);
                const float squared = chord.dot(chord);
                squares[i - first] = squared;
                const float depth = cross(chord, {x[i + arc / 2] - x[i], y[i + arc / 2] - y[i]});
                const int is_longest = static_cast<int>(possible[i] == 0) &
                                       static_cast<int>(squared <= max_chord * max_chord) &
                                       static_cast<int>(depth * std::abs(depth) >=
                                                        min_concavity_depth * min_concavity_depth * squared);
                possible[i] |= arc & -is_longest;
            }
            const float excess =
                static_cast<float>(arc) * tuning::outline_spacing > max_chord + tuning::outline_spacing
                    ? std::sqrt(std::ranges::min(squares)) - max_chord
                    : 0;
            arc -= std::max(1, static_cast<int>(excess / tuning::outline_spacing));
        }
    }
    return possible;
}

}  // namespace

Outline bridge_concavities(Outline outline) {
    const int count = count_of(outline);
    const FrameVector<int> possible = candidate_arcs(outline);
    bool bridged = false;
    for (int first = 0; first < count; ++first) {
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
