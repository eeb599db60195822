#pragma once

#include "proto/chain/chain_code.h"

namespace handspan::proto {

/// A set of pixels as the runs in each column, so that it costs as much as its outline and not its area.
class Shape {
public:
    /// Indices of one column's ends, from the bottom up.
    struct Column {
        int begin;
        int end;
    };

    /// A mark flips its pixel and all above it. Each of the `width` columns needs an even number.
    Shape(int width, std::vector<Point> marks);

    [[nodiscard]] int width() const { return width_; }
    /// Those just outside the shape are empty.
    [[nodiscard]] Column column(int x) const { return {starts_[x + 1], starts_[x + 2]}; }
    /// An even end is the lowest pixel of a run, and the next end is its highest.
    [[nodiscard]] int row_of(int end) const { return rows_[end]; }
    [[nodiscard]] std::size_t end_count() const { return rows_.size(); }
    [[nodiscard]] bool at(int x, int y) const;

    /// Returns whether the pixel is new.
    bool add(int x, int y);

private:
    int width_;
    std::vector<Point> marks_;
    std::vector<int> starts_;
    std::vector<std::int16_t> rows_;
};

}  // namespace handspan::proto
