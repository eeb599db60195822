#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "codecs/decoders.h"

namespace handspan::codecs {
namespace {

enum class BmpCompression : std::uint8_t { none = 0, rle8 = 1, rle4 = 2, masks = 3, alpha_masks = 6 };

struct BmpHeader {
    cv::Size size;
    bool top_down = false;
    unsigned depth = 0;
    BmpCompression compression = BmpCompression::none;
    std::array<std::uint32_t, 4> masks{};  ///< Blue, green, red, alpha.
    std::array<cv::Vec4b, 256> palette;
    std::size_t pixels_at = 0;
};

std::uint32_t bmp_number(ByteSpan file, std::size_t at, std::size_t size) {
    return little_endian_at(file, at, size, "BMP");
}

void read_bmp_colours(ByteSpan file, std::size_t info_size, BmpHeader& header) {
    const auto number = [file](std::size_t at, std::size_t size) { return bmp_number(file, at, size); };
    if (header.compression == BmpCompression::masks || header.compression == BmpCompression::alpha_masks) {
        const bool has_alpha = info_size >= 56 || header.compression == BmpCompression::alpha_masks;
        header.masks = {number(62, 4), number(58, 4), number(54, 4), has_alpha ? number(66, 4) : 0};
    } else if (header.depth == 16) {
        header.masks = {0x1F, 0x3E0, 0x7C00, 0};
    } else {
        header.masks = {0xFF, 0xFF00, 0xFF0000, 0};
    }
    const std::size_t entry_size = info_size == 12 ? 3 : 4;
    std::size_t at = 14 + info_size;
    for (cv::Vec4b& colour : header.palette) {
        const std::uint32_t bgr = at + entry_size <= header.pixels_at ? number(at, 3) : 0;
        colour = cv::Vec4i(bgr & 255U, bgr >> 8 & 255U, bgr >> 16 & 255U, 255);
        at += entry_size;
    }
}

BmpHeader read_bmp_header(ByteSpan file) {
    const auto number = [file](std::size_t at, std::size_t size) { return bmp_number(file, at, size); };
    const std::size_t info_size = number(14, 4);
    if (info_size != 12 && (info_size < 40 || info_size > 124)) {
        fail_damaged("BMP", "its header is of an unknown size");
    }
    const bool os2 = info_size == 12;
    const std::int64_t width = static_cast<std::int32_t>(os2 ? number(18, 2) : number(18, 4));
    const std::int64_t height = static_cast<std::int32_t>(os2 ? number(20, 2) : number(22, 4));
    check_image_size(width, std::abs(height));
    const unsigned depth = number(os2 ? 24 : 28, 2);
    const unsigned compression = os2 ? 0 : number(30, 4);
    if ((!std::has_single_bit(depth) && depth != 24) || depth > 32 || (compression > 3 && compression != 6)) {
        fail_damaged("BMP", "its depth or compression is unknown");
    }
    BmpHeader header = {.size = {static_cast<int>(width), static_cast<int>(std::abs(height))},
                        .top_down = height < 0,
                        .depth = depth,
                        .compression = static_cast<BmpCompression>(compression),
                        .pixels_at = number(10, 4)};
    read_bmp_colours(file, info_size, header);
    return header;
}

cv::Vec4b masked_colour(std::uint32_t value, const std::array<std::uint32_t, 4>& masks) {
    cv::Vec4b colour = {0, 0, 0, 255};
    for (int channel = 0; channel < 4; ++channel) {
        if (const std::uint32_t mask = masks[channel]; mask != 0) {
            colour[channel] = static_cast<std::uint8_t>(std::uint64_t{value & mask} * 255 / mask);
        }
    }
    return colour;
}

cv::Mat read_bmp_rows(ByteSpan file, const BmpHeader& header) {
    const std::size_t depth = header.depth;
    const std::size_t stride = (header.size.width * depth + 31) / 32 * 4;
    if (header.pixels_at + stride * header.size.height > file.size() + 3) {
        fail_cut_short("BMP");
    }
    cv::Mat4b pixels(header.size);
    for (int y = 0; y < pixels.rows; ++y) {
        for (int x = 0; x < pixels.cols; ++x) {
            const std::size_t bit = x * depth;
            const std::uint32_t value =
                bmp_number(file, header.pixels_at + y * stride + bit / 8, (depth + 7) / 8);
            pixels(y, x) = depth > 8 ? masked_colour(value, header.masks)
                                     : header.palette[value >> (8 - depth - bit % 8) & ((1U << depth) - 1)];
        }
    }
    return pixels;
}

cv::Mat read_bmp_runs(ByteSpan file, const BmpHeader& header) {
    const bool nibbles = header.compression == BmpCompression::rle4;
    cv::Mat4b pixels(header.size, header.palette[0]);
    std::size_t at = header.pixels_at;
    const auto next = [&] { return static_cast<int>(bmp_number(file, at++, 1)); };
    cv::Point pen;
    const auto put = [&](int byte, int place_in_run) {
        if (pen.x < pixels.cols) {
            const int nibble = place_in_run % 2 == 0 ? byte >> 4 : byte & 15;
            pixels(pen) = header.palette[nibbles ? nibble : byte];
            ++pen.x;
        }
    };
    while (pen.y < pixels.rows) {
        const int count = next();
        const int value = next();
        if (count > 0) {
            for (int i = 0; i < count; ++i) {
                put(value, i);
            }
        } else if (value == 0) {
            pen = {0, pen.y + 1};
        } else if (value == 1) {
            break;
        } else if (value == 2) {
            pen.x = std::min(pen.x + next(), pixels.cols);
            pen.y += next();
        } else {
            const std::size_t first = at;
            for (int i = 0; i < value; ++i) {
                at = first + (nibbles ? i / 2 : i);
                put(next(), i);
            }
            at += (at - first) % 2;
        }
    }
    return pixels;
}

}  // namespace

StoredImage decode_bmp(ByteSpan file) {
    const BmpHeader header = read_bmp_header(file);
    const bool runs =
        header.compression == BmpCompression::rle8 || header.compression == BmpCompression::rle4;
    constexpr int bottom_row_first = 4;
    return {runs ? read_bmp_runs(file, header) : read_bmp_rows(file, header),
            header.top_down ? 1 : bottom_row_first};
}

}  // namespace handspan::codecs
