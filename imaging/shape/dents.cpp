#include "imaging/shape/dents.h"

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
int dent_end(const Outline& outline, int first) {
    const auto count = static_cast<float>(outline.size());
    const float max_mouth = count * tuning::max_dent_mouth;
    for (int way = static_cast<int>(count * tuning::max_dent_way); way > 2;) {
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

}  // namespace

Outline without_dents(Outline outline) {
    const int count = count_of(outline);
    bool bridged = false;
    for (int first = 0; first < count; ++first) {
        const int last = dent_end(outline, first);
        const Vec span = around(outline, last) - outline[first];
        for (int i = first + 1; i < last; ++i) {
            outline[wrap(i, count)] = outline[first] + span * (i - first) / (last - first);
            bridged = true;
        }
    }
    return bridged ? resampled(outline, tuning::outline_spacing) : outline;
}

}  // namespace handspan::imaging
