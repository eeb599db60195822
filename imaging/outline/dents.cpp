#include "imaging/outline/dents.h"

#include <algorithm>
#include <array>

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// In cells. Shallower dents are left to the sub-pixel edge.
constexpr float min_dent_depth = 1.5F;
constexpr float ruler_tolerance = 0.6F;

bool is_dent(const Outline& outline, int first, int last, int shoulder) {
    const Vec from = around(outline, first);
    const Vec along = unit(around(outline, last) - from);
    const auto depth = [&](int i) { return cross(along, around(outline, i) - from); };
    if (depth((first + last) / 2) < min_dent_depth) {
        return false;
    }
    for (int i = first - shoulder; i <= last + shoulder; ++i) {
        if (depth(i) < -ruler_tolerance) {
            return false;
        }
    }
    return true;
}

/// The far end of the longest dent that begins at `first`; `first` itself if none does.
int dent_end(const Outline& outline, int first, int longest_way) {
    const auto count = static_cast<float>(outline.size());
    const float max_mouth = count * tuning::max_dent_mouth;
    for (int way = longest_way; way > 2;) {
        const float mouth =
            length_of(around(outline, first + way) - outline[first]) / tuning::outline_spacing;
        if (mouth <= max_mouth && is_dent(outline, first, first + way, static_cast<int>(max_mouth / 2))) {
            return first + way;
        }
        // Each step brings the far end at most one spacing nearer.
        way -= std::max(1, static_cast<int>(mouth - max_mouth));
    }
    return first;
}

/// For each point, the longest way to where a dent from it could end, or 0. This is a quick first test, on
/// blocks of points so that the compiler can use vectors.
FrameVector<int> possible_dent_ways(const Outline& outline) {
    constexpr int block = 8;
    const int count = count_of(outline);
    const int max_way = static_cast<int>(static_cast<float>(count) * tuning::max_dent_way);
    const float max_mouth = static_cast<float>(count) * tuning::max_dent_mouth * tuning::outline_spacing;
    FrameVector<float> x(count + block + max_way);
    FrameVector<float> y(x.size());
    for (int i = 0; i < count + max_way; ++i) {
        x[i] = around(outline, i).x;
        y[i] = around(outline, i).y;
    }
    FrameVector<int> possible(count + block);
    for (int first = 0; first < count; first += block) {
        for (int way = max_way; way > 2;) {
            std::array<float, block> squares{};
            for (int i = first; i < first + block; ++i) {
                const Vec mouth(x[i + way] - x[i], y[i + way] - y[i]);
                const float squared = mouth.dot(mouth);
                squares[i - first] = squared;
                const float depth = cross(mouth, {x[i + way / 2] - x[i], y[i + way / 2] - y[i]});
                const int is_longest =
                    static_cast<int>(possible[i] == 0) & static_cast<int>(squared <= max_mouth * max_mouth) &
                    static_cast<int>(depth * std::abs(depth) >= min_dent_depth * min_dent_depth * squared);
                possible[i] |= way & -is_longest;
            }
            const float excess =
                static_cast<float>(way) * tuning::outline_spacing > max_mouth + tuning::outline_spacing
                    ? std::sqrt(std::ranges::min(squares)) - max_mouth
                    : 0;
            way -= std::max(1, static_cast<int>(excess / tuning::outline_spacing));
        }
    }
    return possible;
}

}  // namespace

Outline without_dents(Outline outline) {
    const int count = count_of(outline);
    const FrameVector<int> possible = possible_dent_ways(outline);
    bool bridged = false;
    for (int first = 0; first < count; ++first) {
        const int last = dent_end(outline, first, possible[first]);
        const Vec span = around(outline, last) - outline[first];
        for (int i = first + 1; i < last; ++i) {
            outline[wrap(i, count)] = outline[first] + span * (i - first) / (last - first);
            bridged = true;
        }
    }
    return bridged ? resampled(outline, tuning::outline_spacing) : std::move(outline);
}

}  // namespace handspan::imaging
