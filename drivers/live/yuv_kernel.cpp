#include "drivers/live/yuv_kernel.h"

#include <algorithm>

namespace handspan::drivers::live {

void bgr_from_yuv_reference(const std::uint8_t* yuv, YuvOrder order, std::size_t pixels, std::uint8_t* bgr) {
    const std::size_t luma_byte = order == YuvOrder::yuyv ? 0 : 1;
    for (std::size_t i = 0; i < pixels; ++i) {
        const std::uint8_t* chroma = yuv + i / 2 * 4 + 1 - luma_byte;
        const int luma = std::max(yuv[2 * i + luma_byte] - 16, 0) * bt601::twice_luma / 2 +
                         (1 << (bt601::fraction_bits - 1));
        const int u = chroma[0] - 128;
        const int v = chroma[2] - 128;
        for (const int colour : {u * bt601::blue_from_u, u * bt601::green_from_u + v * bt601::green_from_v,
                                 v * bt601::red_from_v}) {
            *bgr++ = static_cast<std::uint8_t>(std::clamp((luma + colour) >> bt601::fraction_bits, 0, 255));
        }
    }
}

}  // namespace handspan::drivers::live
