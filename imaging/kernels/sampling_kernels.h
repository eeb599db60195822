#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace handspan::imaging {

/// An 8-bit grey or BGR picture of at least 2 x 2 pixels.
struct Pixels {
    const std::uint8_t* data = nullptr;
    int width = 0;
    int height = 0;
    int stride = 0;  ///< In bytes.
    int channels = 1;
};

/// The positions (x, y) + i * (step_x, step_y), in pixels.
struct Line {
    float x = 0;
    float y = 0;
    float step_x = 0;
    float step_y = 0;
};

/// An edge is located in a profile that reaches this many samples to each side.
constexpr int profile_reach = 6;

/// The mix of blue, green and red that has the most contrast across an edge, from the step in each of them.
std::array<float, 3> contrast_weights(std::array<float, 3> step);

/// The loops that read a frame between its pixels, with bilinear interpolation. A position outside the frame
/// takes the nearest one inside.
struct SamplingKernels {
    /// Writes `length` blue levels for each line, then as many green ones, then as many red ones. `length`
    /// is a multiple of `kernel_lanes`, and at most 128.
    void (*levels)(const Pixels& frame, std::span<const Line> lines, int length, float* out);
    /// The same with the three components of Colour.
    void (*colours)(const Pixels& frame, std::span<const Line> lines, int length, float* out);
    /// Each line starts near the hand's edge and steps outwards. Writes the edge's position on it, in steps.
    /// It is the centroid of the gradient, which is more stable than the gradient's maximum.
    ///
    /// Skin dims as it curves away from the light, so on a dark background the steepest gradient lies inside
    /// the hand, more so on the shaded side. Dividing each gradient by the local brightness finds the true
    /// edge.
    void (*edge_positions)(const Pixels& frame, std::span<const Line> lines, float* out);
};

/// The readable reference, which each instruction set must equal but for rounding.
extern const SamplingKernels scalar_sampling_kernels;

/// The fastest for this processor.
const SamplingKernels& sampling_kernels();

}  // namespace handspan::imaging
