#pragma once

#include <array>
#include <cstdint>

#include "proto/vascular/vascular_record.h"

namespace handspan::proto {

/// Where the two editions differ in their sizes and in the numbers of their clauses.
struct VascularLayout {
    std::array<std::uint8_t, 4> version;
    std::size_t record_header_size;
    std::size_t count_at;
    std::size_t image_header_size;  ///< Without quality blocks.
    std::size_t image_length_at;
    int depth_size;
    std::uint8_t known_lights;
    struct {
        const char* count;
        const char* part;
        const char* size;
        const char* depth;
        const char* position;
        const char* format;
        const char* illumination;
        const char* background;
        const char* aspect;
    } clauses;
};

constexpr std::size_t quality_block_size = 5;

constexpr VascularLayout layout_of(Edition edition) {
    if (edition == Edition::of_2007) {
        return {{'0', '1', '0', 0},
                26,
                14,
                32,
                2,
                2,
                0x87,
                {"8.2.5", "8.3.1", "8.3.3", "8.3.4", "8.3.5", "8.3.7", "8.3.8", "8.3.9", "8.3.12"}};
    }
    return {{'0', '2', '0', 0},
            15,
            12,
            40,
            0,
            1,
            0x07,
            {"8.2.4", "8.3.8", "8.3.9", "8.3.10", "8.3.11", "8.3.13", "8.3.14", "8.3.15", "8.3.18"}};
}

}  // namespace handspan::proto
