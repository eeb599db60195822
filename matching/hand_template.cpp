#include "matching/hand_template.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace handspan::matching {

HandTemplate combined(std::span<const HandTemplate> placements) {
    std::vector<TemplateRow> rows(placements.size());
    std::ranges::transform(placements, rows.begin(),
                           [](const HandTemplate& one) { return std::bit_cast<TemplateRow>(one); });
    TemplateRow result{};
    std::vector<int> column(rows.size());
    for (std::size_t i = 0; i < result.size(); ++i) {
        std::ranges::transform(rows, column.begin(), [i](const TemplateRow& row) { return row[i]; });
        std::ranges::sort(column);
        // Half way between the mean, which has less noise, and the median, which ignores a bad outline.
        const double mean =
            std::accumulate(column.begin(), column.end(), 0.0) / static_cast<double>(column.size());
        const double median = (column[column.size() / 2] + column[(column.size() - 1) / 2]) / 2.0;
        result[i] = static_cast<HandTemplate::Feature>(std::lround((mean + median) / 2));
    }
    auto hand = std::bit_cast<HandTemplate>(result);
    hand.left_out = placements[0].left_out;
    hand.has_size = std::ranges::min(placements, {}, &HandTemplate::has_size).has_size;
    if (std::ranges::count(placements, 0, &HandTemplate::thickness) > 0) {
        hand.thickness = 0;
    }
    return hand;
}

imaging::Fingers unmeasured_in(const Templates& hands) {
    imaging::Fingers unmeasured;
    for (const HandTemplate& hand : hands) {
        unmeasured |= hand.unmeasured();
    }
    return unmeasured;
}

}  // namespace handspan::matching
