#pragma once

#include <cstdint>
#include <opencv2/core/types.hpp>
#include <optional>
#include <string>
#include <vector>

#include "drivers/live/pixel_format.h"

// Chooses among the formats, sizes and frame rates that a camera offers.
namespace handspan::drivers::live {

/// The time from one frame to the next, in units of 100 ns.
using Interval = std::uint32_t;
constexpr double intervals_per_second = 1e7;

/// A frame size that a camera offers in one format.
struct FrameSize {
    std::uint8_t index = 0;  ///< The camera's number for this size.
    cv::Size size;
    std::vector<Interval> intervals;  ///< Never empty, and never 0. For a range, its two ends.
    std::optional<Interval> step;     ///< Set if the camera offers a range of intervals.
};

/// A format that a camera offers.
struct Format {
    std::uint8_t index = 0;  ///< The camera's number for this format.
    PixelFormat pixels;
    std::vector<FrameSize> sizes;
};

/// The parts of the mode that the settings fix. The driver chooses the rest.
struct RequestedMode {
    std::optional<int> function;  ///< As in Mode, but counted from 1.
    std::string format;
    std::optional<cv::Size> size;
    std::optional<double> fps;
    bool operator==(const RequestedMode&) const = default;
};

/// One combination of format, size and frame rate that can be streamed and decoded.
struct Mode {
    /// Which of the device's video functions, counted from 0. A camera with a colour and an infrared sensor
    /// has two.
    std::size_t function = 0;
    std::uint8_t format_index = 0;
    std::uint8_t frame_index = 0;
    std::string format;
    PixelLayout layout = PixelLayout::grey;
    cv::Size size;
    Interval interval = 1;

    [[nodiscard]] double fps() const { return intervals_per_second / interval; }
    /// For MJPEG, this is an estimate.
    [[nodiscard]] double bytes_per_second() const;
};

/// The modes that we can decode and that `request` allows, the best for capturing a hand first. `functions`
/// holds the formats of each video function.
std::vector<Mode> ranked_modes(const std::vector<std::vector<Format>>& functions,
                               const RequestedMode& request);

/// The modes to fall back to if the bus cannot carry the first of `modes`. Modes of the same size come first,
/// because another size changes the scale.
std::vector<Mode> lower_bandwidth_modes(std::vector<Mode> modes, bool keep_size);

/// Frames per second, to two decimals.
double rounded_fps(Interval interval);

/// Such as "640x480".
std::string text_of(cv::Size size);
/// Such as "YUYV 1280x960 at 7.5 fps".
std::string text_of(const Mode& mode);
/// Such as "format YUYV, fps 60"; empty if nothing is fixed.
std::string text_of(const RequestedMode& request);

}  // namespace handspan::drivers::live
