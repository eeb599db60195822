#include "proto/chain/bitmap.h"

#include <algorithm>
#include <functional>

namespace handspan::proto {

Bitmap::Bitmap(int width, int height)
    : width_(width), height_(height), stride_(width / 8 + 2), bits_(stride_ * (height + 2)) {}

void Bitmap::fill_between_marks() {
    for (int y = 1; y < height_; ++y) {
        std::uint8_t* row = &bits_[byte_of(-1, y)];
        std::transform(row, row + stride_, row - stride_, row, std::bit_xor<>());
    }
}

}  // namespace handspan::proto
