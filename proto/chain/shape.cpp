#include "proto/chain/shape.h"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

namespace handspan::proto {

Shape::Shape(int width, std::vector<Point> marks)
    : width_(width), marks_(std::move(marks)), starts_(width + 3), rows_(marks_.size()) {
    std::vector<int> next(width + 1);
    for (const Point mark : marks_) {
        ++next[mark.x + 1];
    }
    std::partial_sum(next.begin(), next.end(), next.begin());
    for (const Point mark : marks_) {
        rows_[next[mark.x]++] = mark.y;
    }
    int kept = 0;
    for (int x = 0, first = 0; x < width; first = next[x++]) {
        const int start = kept;
        // Insertion sort, because a column has few marks and they come nearly in order. Two marks on the same
        // row cancel.
        for (int i = first; i < next[x]; ++i) {
            const std::int16_t row = rows_[i];
            int place = kept++;
            for (; place > start && rows_[place - 1] > row; --place) {
                rows_[place] = rows_[place - 1];
            }
            rows_[place] = row;
            if (place > start && rows_[place - 1] == row) {
                std::copy(rows_.begin() + place + 1, rows_.begin() + kept, rows_.begin() + place - 1);
                kept -= 2;
            }
        }
        starts_[x + 2] = kept;
    }
    starts_.back() = kept;
    rows_.resize(kept);
    for (int top = 1; top < kept; top += 2) {
        --rows_[top];
    }
}

bool Shape::at(int x, int y) const {
    for (int bottom = column(x).begin; bottom < column(x).end; bottom += 2) {
        if (rows_[bottom] <= y && y <= rows_[bottom + 1]) {
            return true;
        }
    }
    return false;
}

bool Shape::add(int x, int y) {
    if (at(x, y)) {
        return false;
    }
    marks_.insert(marks_.end(), {point_at(x, y), point_at(x, y + 1)});
    *this = Shape(width_, std::move(marks_));
    return true;
}

}  // namespace handspan::proto
