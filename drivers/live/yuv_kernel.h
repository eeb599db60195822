#pragma once

#include <cstddef>
#include <cstdint>

// Converts rows of packed 4:2:2 video to BGR, by BT.601. A camera's colour costs little more than a copy this
// way, and several times that with cv::cvtColor.
namespace handspan::drivers::live {

/// The factors of the conversion, in 64ths. With these, all sums but that of a bright blue fit 16 bits.
namespace bt601 {
constexpr int twice_luma = 149;
constexpr int blue_from_u = 129;
constexpr int green_from_u = -25;
constexpr int green_from_v = -52;
constexpr int red_from_v = 102;
constexpr int fraction_bits = 6;
}  // namespace bt601

enum class YuvOrder : std::uint8_t { yuyv, uyvy };

/// The readable reference, which the SIMD kernel must equal on every processor. `pixels` is even.
void bgr_from_yuv_reference(const std::uint8_t* yuv, YuvOrder order, std::size_t pixels, std::uint8_t* bgr);
/// The next row starts `next_row` pixels further on in both buffers, and is prefetched.
void bgr_from_yuv(const std::uint8_t* yuv, YuvOrder order, std::size_t pixels, std::uint8_t* bgr,
                  std::size_t next_row = 0);

}  // namespace handspan::drivers::live
