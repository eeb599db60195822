#pragma once

#include <cstdint>
#include <vector>

#include "proto/chain/chain_code.h"

namespace handspan::proto {

/// A set of pixels, run-length coded by column, so that its cost grows with its outline and not with its
/// area. An "end" is the index of the lowest or the highest pixel of a run.
class Shape {
public:
    /// The range of ends that belong to one column, from the bottom up.
    struct Column {
        int begin;
        int end;
    };

    /// Fills by the even-odd rule: a mark toggles its pixel and all pixels above it. Each of the `width`
    /// columns needs an even number of marks.
    Shape(int width, std::vector<Point> marks);

    [[nodiscard]] int width() const { return width_; }
    /// `x` may also be -1 or width(). Those two columns are empty.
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
