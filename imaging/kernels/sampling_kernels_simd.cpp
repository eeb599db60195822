#include "imaging/kernels/sampling_kernels.h"

#include <algorithm>
#include <cstring>

#include "imaging/kernels/lanes.h"
#include "imaging/kernels/targets.h"
#include "imaging/tuning.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "imaging/kernels/sampling_kernels_simd.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/cache_control.h>
#include <hwy/highway.h>

#include "base/rough_log_simd.h"

HWY_BEFORE_NAMESPACE();
namespace handspan::imaging::HWY_NAMESPACE {
namespace {

#if HWY_TARGET == HWY_SCALAR

const SamplingKernels* sampling_kernels_on_target() {
    return &scalar_sampling_kernels;
}

#else

namespace hn = hwy::HWY_NAMESPACE;
using handspan::HWY_NAMESPACE::rough_log;

constexpr hn::CappedTag<float, kernel_lanes> f32;
constexpr hn::RebindToSigned<decltype(f32)> i32;
constexpr hn::Repartition<std::uint16_t, decltype(f32)> u16;
constexpr int lanes = hn::MaxLanes(f32);
using Floats = hn::Vec<decltype(f32)>;
using Ints = hn::Vec<decltype(i32)>;
using Words = hn::Vec<decltype(u16)>;

HWY_INLINE Floats all(float value) {
    return hn::Set(f32, value);
}

/// Samples are read in batches, and in three passes: where they lie, their pixels, and the interpolation.
/// Copying the pixels one by one is several times faster than the gather instructions of many processors.
constexpr int batch_size = 128;

template <int channels>
struct Batch {
    std::array<std::int32_t, batch_size> offsets;
    std::array<float, batch_size> right;  ///< How far each sample lies beyond its top left pixel.
    std::array<float, batch_size> down;
    /// The four pixels around each sample: one word for a grey frame, and a word each for a colour frame.
    std::array<std::array<std::int32_t, batch_size>, channels == 1 ? 1 : 4> pixels;
};

/// Returns the pixel at or before each position, and stores how far the position lies beyond it.
HWY_INLINE Ints split(Floats position, int size, float* fractions) {
    // The pixel is limited again as an integer, so that not even a NaN reads outside the frame.
    const Floats within = hn::Max(hn::Min(position, all(static_cast<float>(size - 1))), all(0));
    const Ints pixel =
        hn::Max(hn::Min(hn::NearestInt(within - all(0.5F)), hn::Set(i32, size - 2)), hn::Zero(i32));
    hn::StoreU(within - hn::ConvertTo(f32, pixel), f32, fractions);
    return pixel;
}

template <int channels>
HWY_INLINE void locate(const Pixels& frame, Floats x, Floats y, Batch<channels>& batch, int first) {
    hn::StoreU(split(y, frame.height, &batch.down[first]) * hn::Set(i32, frame.stride) +
                   split(x, frame.width, &batch.right[first]) * hn::Set(i32, channels),
               i32, &batch.offsets[first]);
}

template <int channels>
HWY_INLINE void copy_pixels(const Pixels& frame, Batch<channels>& batch, int count) {
#pragma GCC unroll 4
    for (int i = 0; i < count; ++i) {
        const std::uint8_t* top = frame.data + batch.offsets[i];
        const std::uint8_t* bottom = top + frame.stride;
        if constexpr (channels == 1) {
            auto* square = reinterpret_cast<std::uint8_t*>(&batch.pixels[0][i]);
            std::memcpy(square, top, 2);
            std::memcpy(square + 2, bottom, 2);
        } else {
            std::memcpy(&batch.pixels[0][i], top, 4);
            std::memcpy(&batch.pixels[1][i], top + 3, 4);
            std::memcpy(&batch.pixels[2][i], bottom, 4);
            // This one starts a byte early, so that it cannot end past the frame.
            std::memcpy(&batch.pixels[3][i], bottom + 2, 4);
        }
    }
}

/// A fraction times `scale`, in both halves of each lane.
HWY_INLINE Words in_both_halves(Floats fraction, float scale) {
    const Ints low = hn::NearestInt(fraction * all(scale));
    return hn::BitCast(u16, low | hn::ShiftLeft<16>(low));
}

template <int channels>
using Levels = std::array<Floats, channels>;

/// Interpolates two bytes of each lane at a time, in 16 bits with eight binary places.
template <int channels>
HWY_INLINE Levels<channels> levels_in(const Batch<channels>& batch, int first) {
    const auto word = [&](int corner) HWY_ATTR { return hn::LoadU(i32, &batch.pixels[corner][first]); };
    const Words right = in_both_halves(hn::LoadU(f32, &batch.right[first]), 256);
    const Floats down = hn::LoadU(f32, &batch.down[first]);
    const auto across = [&](Words left_pixel, Words right_pixel) HWY_ATTR {
        return hn::ShiftLeft<8>(left_pixel) + (right_pixel - left_pixel) * right;
    };
    const auto even = [](Ints bytes) HWY_ATTR { return hn::BitCast(u16, bytes) & hn::Set(u16, 255); };
    const auto odd = [](Ints bytes) HWY_ATTR { return hn::ShiftRight<8>(hn::BitCast(u16, bytes)); };
    const auto low = [](Words pair) HWY_ATTR {
        return hn::ConvertTo(f32, hn::BitCast(i32, pair) & hn::Set(i32, 0xFFFF)) * all(1.0F / 256);
    };
    const auto high = [&](Words pair) HWY_ATTR {
        return low(hn::BitCast(u16, hn::ShiftRight<16>(hn::BitCast(i32, pair))));
    };
    if constexpr (channels == 1) {
        const Words rows = across(even(word(0)), odd(word(0)));
        return {hn::MulAdd(high(rows) - low(rows), down, low(rows))};
    } else {
        const Words weight = in_both_halves(down, 65535);
        const auto interpolated = [&](auto half) HWY_ATTR {
            const Words top = across(half(word(0)), half(word(1)));
            const Words bottom = across(half(word(2)), half(hn::ShiftRight<8>(word(3))));
            return top + hn::MulHigh(bottom, weight) - hn::MulHigh(top, weight);
        };
        const Words blue_and_red = interpolated(even);
        return {low(blue_and_red), low(interpolated(odd)), high(blue_and_red)};
    }
}

template <int channels>
HWY_INLINE Levels<3> as_colour(Levels<channels> levels) {
    for (Floats& level : levels) {
        level = rough_log(f32, level + all(tuning::log_colour_offset));
    }
    if constexpr (channels == 1) {
        return {levels[0], all(0), all(0)};
    } else {
        const auto [blue, green, red] = levels;
        return {(blue + green + red) * all(1.0F / 3), red - green, hn::MulSub(red + green, all(0.5F), blue)};
    }
}

template <int channels, bool in_logs>
HWY_INLINE void store_samples(const Levels<channels>& levels, int length, float* out) {
    const Levels<3> values = in_logs ? as_colour<channels>(levels)
                                     : Levels<3>{levels.front(), levels[channels / 2], levels.back()};
    for (int plane = 0; plane < 3; ++plane) {
        hn::StoreU(values[plane], f32, out + plane * length);
    }
}

/// Locates as many of the lines as fit into the batch, and returns their number.
template <int channels>
int locate_lines(const Pixels frame, std::span<const Line> lines, int length, Batch<channels>& batch) {
    const auto count = static_cast<int>(std::min<std::size_t>(lines.size(), batch_size / length));
    for (int number = 0; number < count; ++number) {
        const Line line = lines[number];
        for (int i = 0; i < length; i += lanes) {
            const Floats steps = hn::Iota(f32, 0) + all(static_cast<float>(i));
            locate(frame, hn::MulAdd(steps, all(line.step_x), all(line.x)),
                   hn::MulAdd(steps, all(line.step_y), all(line.y)), batch, number * length + i);
        }
    }
    return count;
}

/// A large frame is not in the cache, so the next batch's pixels are prefetched while this one is
/// interpolated.
template <int channels, bool in_logs>
void sample_channels(const Pixels frame, std::span<const Line> lines, int length, float* out) {
    std::array<Batch<channels>, 2> batches;
    int count = locate_lines(frame, lines, length, batches[0]);
    for (int turn = 0; count > 0; turn = 1 - turn) {
        Batch<channels>& next = batches[1 - turn];
        lines = lines.subspan(count);
        const int next_count = locate_lines(frame, lines, length, next);
        copy_pixels(frame, batches[turn], count * length);
        for (int number = 0; number < count; ++number, out += 3 * length) {
            for (int i = 0; i < length; i += lanes) {
                const int first = number * length + i;
                for (int lane = 0; lane < lanes && number < next_count; ++lane) {
                    hwy::Prefetch(frame.data + next.offsets[first + lane]);
                    hwy::Prefetch(frame.data + next.offsets[first + lane] + frame.stride);
                }
                store_samples<channels, in_logs>(levels_in(batches[turn], first), length, out + i);
            }
        }
        count = next_count;
    }
}

template <bool in_logs>
void sample(const Pixels& frame, std::span<const Line> lines, int length, float* out) {
    (frame.channels == 1 ? sample_channels<1, in_logs> : sample_channels<3, in_logs>)(frame, lines, length,
                                                                                      out);
}

template <int channels>
using Profile = std::array<Levels<channels>, 2 * profile_reach + 1>;

template <int channels>
HWY_INLINE Floats mean_of(const Levels<channels>& levels) {
    return (levels.front() + levels[channels / 2] + levels.back()) * all(1.0F / 3);
}

/// Reduces each sample to one level, as with contrast_weights().
template <int channels>
HWY_INLINE Profile<1> with_most_contrast(const Profile<channels>& samples) {
    Levels<channels> weights{};
    for (int i = 0; i < channels; ++i) {
        weights[i] = (samples[1][i] + samples[3][i] - samples[9][i] - samples[11][i]) * all(0.5F);
    }
    const Floats discount = mean_of<channels>(weights) * all(tuning::edge_brightness_discount);
    constexpr float repeats = 3.0F / channels;
    Floats squares = all(0);
    for (Floats& weight : weights) {
        weight -= discount;
        squares = hn::MulAdd(weight, weight, squares);
    }
    const Floats scale = all(repeats) / hn::Max(hn::Sqrt(squares * all(3 * repeats)), all(1));
    Profile<1> profile{};
    for (std::size_t sample = 0; sample < samples.size(); ++sample) {
        Floats level = all(0);
        for (int i = 0; i < channels; ++i) {
            level = hn::MulAdd(samples[sample][i], weights[i], level);
        }
        profile[sample] = {level * scale};
    }
    return profile;
}

/// Each lane follows one line.
template <int channels>
Floats edge_positions_on(const Pixels frame, const std::array<std::array<float, lanes>, 4>& lines) {
    Profile<channels> samples{};
    Batch<channels> batch;
    for (int i = 0; i < std::ssize(samples); ++i) {
        const auto position = [&](int axis) HWY_ATTR {
            return hn::MulAdd(all(static_cast<float>(i - profile_reach)),
                              hn::LoadU(f32, lines[axis + 2].data()), hn::LoadU(f32, lines[axis].data()));
        };
        locate(frame, position(0), position(1), batch, i * lanes);
    }
    copy_pixels(frame, batch, samples.size() * lanes);
    for (int i = 0; i < std::ssize(samples); ++i) {
        samples[i] = levels_in(batch, i * lanes);
    }
    const Profile<1> profile = with_most_contrast<channels>(samples);
    Floats lowest = profile[0][0];
    Floats highest = lowest;
    for (const auto& [level] : profile) {
        lowest = hn::Min(lowest, level);
        highest = hn::Max(highest, level);
    }
    const Floats offset = all(tuning::log_luma_offset);
    const Floats gain =
        (mean_of<channels>(samples.front()) + offset) / (mean_of<channels>(samples.back()) + offset);
    const Floats gain_per_level = hn::Max(gain - all(1), all(0)) / (highest - lowest + all(1));
    Floats total = all(1e-12F);
    Floats moment = all(0);
    for (int i = 1; i < 2 * profile_reach; ++i) {
        const Floats light = hn::MulAdd(profile[i - 1][0] - lowest, gain_per_level, all(1));
        const Floats gradient = hn::Max(profile[i - 1][0] - profile[i + 1][0], all(0)) / light;
        const Floats weight = gradient * gradient * gradient;
        total += weight;
        moment = hn::MulAdd(weight, all(static_cast<float>(i - profile_reach)), moment);
    }
    return moment / total;
}

void edge_positions(const Pixels& frame, std::span<const Line> lines, float* out) {
    for (std::size_t first = 0; first < lines.size(); first += lanes) {
        const std::size_t count = std::min<std::size_t>(lanes, lines.size() - first);
        std::array<std::array<float, lanes>, 4> transposed{};
        for (std::size_t i = 0; i < count; ++i) {
            const Line& line = lines[first + i];
            transposed[0][i] = line.x;
            transposed[1][i] = line.y;
            transposed[2][i] = line.step_x;
            transposed[3][i] = line.step_y;
        }
        std::array<float, lanes> positions{};
        hn::StoreU((frame.channels == 1 ? edge_positions_on<1> : edge_positions_on<3>)(frame, transposed),
                   f32, positions.data());
        std::copy_n(positions.begin(), count, out + first);
    }
}

const SamplingKernels* sampling_kernels_on_target() {
    static constexpr SamplingKernels kernels = {sample<false>, sample<true>, edge_positions};
    return &kernels;
}

#endif

}  // namespace
}  // namespace handspan::imaging::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace handspan::imaging {

HWY_EXPORT(sampling_kernels_on_target);

const SamplingKernels& sampling_kernels() {
    return *HWY_DYNAMIC_DISPATCH(sampling_kernels_on_target)();
}

}  // namespace handspan::imaging
#endif
