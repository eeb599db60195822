#include "proto/chain/trace.h"

#include <algorithm>
#include <tuple>

namespace handspan::proto {
namespace {

constexpr int dead_end = 8;

/// The direction in which to leave a pixel, by the 8-way direction of arrival and its neighbourhood.
using TurnTable = std::array<std::array<std::uint8_t, 512>, 8>;

TurnTable make_turn_table(ChainCode code) {
    const int stride = 8 / direction_count(code);
    TurnTable table{};
    for (int arrival = 0; arrival < 8; ++arrival) {
        for (unsigned around = 0; around < 512; ++around) {
            // With the shape on the left, the way on is the first solid neighbour from the right.
            int leave = dead_end;
            for (int turn = -2; turn <= 4 && leave == dead_end; turn += stride) {
                const int direction = (arrival + turn + 8) % 8;
                const Point step = step_of(direction, ChainCode::eight_way);
                if ((around >> ((step.x + 1) + 3 * (step.y + 1)) & 1) != 0) {
                    leave = direction;
                }
            }
            table[arrival][around] = static_cast<std::uint8_t>(leave);
        }
    }
    return table;
}

/// One lap of the border, without the closing point. Nothing may lie left of `first` in its row.
std::vector<Point> follow_border(const Bitmap& shape, Point first, ChainCode code) {
    static const std::array tables = {make_turn_table(ChainCode::eight_way),
                                      make_turn_table(ChainCode::four_way)};
    const TurnTable& turns = tables.at(static_cast<std::size_t>(code));
    // Arriving like this starts the search at the empty left neighbour or just after it.
    const int pretended_arrival = code == ChainCode::eight_way ? 7 : 6;
    const int first_direction = turns[pretended_arrival][shape.neighbourhood(first.x, first.y)];
    if (first_direction == dead_end) {
        return {first};
    }
    std::vector<Point> border;
    border.reserve(std::size_t{4} * (shape.width() + shape.height()));
    Point at = first;
    int direction = first_direction;
    while (border.empty() || at != first || direction != first_direction) {
        border.push_back(at);
        const Point step = step_of(direction, ChainCode::eight_way);
        at = {static_cast<std::int16_t>(at.x + step.x), static_cast<std::int16_t>(at.y + step.y)};
        direction = turns[direction][shape.neighbourhood(at.x, at.y)];
    }
    return border;
}

/// Returns whether a pixel had to be added.
bool square_corner(Bitmap& shape, Point start) {
    bool changed = false;
    for (const auto& [x, y] : {std::pair{start.x - 1, +start.y}, std::pair{start.x - 1, start.y - 1},
                               std::pair{+start.x, start.y - 1}}) {
        changed = changed || !shape.at(x, y);
        shape.set(x, y);
    }
    return changed;
}

}  // namespace

std::vector<Point> trace_silhouette(Bitmap& shape, int row, ChainCode code) {
    for (;;) {
        Point first = {0, static_cast<std::int16_t>(row)};
        while (first.x < shape.width() && !shape.at(first.x, row)) {
            ++first.x;
        }
        if (first.x == shape.width()) {
            return {};
        }
        std::vector<Point> border = follow_border(shape, first, code);
        const auto start = std::ranges::max_element(border, {}, [](Point p) { return std::tuple(p.x, p.y); });
        if (!square_corner(shape, *start)) {
            std::ranges::rotate(border, start);
            border.push_back(border.front());
            return border;
        }
    }
}

}  // namespace handspan::proto
