#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace handspan::proto {

/// One bit a pixel, with y up. A clear margin surrounds it, so every pixel has eight neighbours.
class Bitmap {
public:
    Bitmap(int width, int height);

    [[nodiscard]] int width() const { return width_; }
    [[nodiscard]] int height() const { return height_; }
    [[nodiscard]] bool at(int x, int y) const { return (bits_[byte_of(x, y)] & mask_of(x)) != 0; }
    void set(int x, int y) { bits_[byte_of(x, y)] |= mask_of(x); }
    void flip(int x, int y) { bits_[byte_of(x, y)] ^= mask_of(x); }

    /// Turns marks where columns enter and leave a shape into the filled shape.
    void fill_between_marks();

    /// The 3x3 pixels around (x, y); the neighbour at (dx, dy) is bit (dx + 1) + 3 * (dy + 1).
    [[nodiscard]] unsigned neighbourhood(int x, int y) const {
        const std::uint8_t* row = &bits_[byte_of(x - 1, y - 1)];
        const int shift = x % 8;
        const auto three = [shift](const std::uint8_t* bytes) {
            return (bytes[0] | bytes[1] << 8) >> shift & 7U;
        };
        return three(row) | three(row + stride_) << 3 | three(row + 2 * stride_) << 6;
    }

private:
    [[nodiscard]] std::size_t byte_of(int x, int y) const {
        return static_cast<std::size_t>(y + 1) * stride_ + static_cast<std::size_t>(x + 1) / 8;
    }
    static std::uint8_t mask_of(int x) {
        return static_cast<std::uint8_t>(1U << (static_cast<unsigned>(x + 1) % 8));
    }

    int width_;
    int height_;
    std::size_t stride_;
    std::vector<std::uint8_t> bits_;
};

}  // namespace handspan::proto
