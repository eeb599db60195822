#include "imaging/edge/ranks.h"

#include <algorithm>
#include <utility>

namespace handspan::imaging {
namespace {

/// Moves the chosen values to the front, and returns their number. Unlike std::partition and
/// std::nth_element, it has no branch that noisy values make unpredictable.
std::size_t move_to_front(std::span<float> values, auto is_chosen) {
    std::size_t count = 0;
    for (float& value : values) {
        const bool chosen = is_chosen(value);
        std::swap(value, values[count]);
        count += static_cast<std::size_t>(chosen);
    }
    return count;
}

}  // namespace

float value_of_rank(std::span<float> values, std::size_t rank) {
    for (;;) {
        const float first = values[values.size() / 4];
        const float last = values[values.size() * 3 / 4];
        const float pivot =
            std::max(std::min(first, last), std::min(std::max(first, last), values[values.size() / 2]));
        std::size_t passed = move_to_front(values, [=](float value) { return value < pivot; });
        if (rank < passed) {
            values = values.first(passed);
            continue;
        }
        if (passed == 0) {
            // The pivot is the least value, or NaN.
            passed = move_to_front(values, [=](float value) { return !(value > pivot); });
            if (rank < passed) {
                return pivot;
            }
        }
        values = values.subspan(passed);
        rank -= passed;
    }
}

}  // namespace handspan::imaging
