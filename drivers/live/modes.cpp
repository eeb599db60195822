#include "drivers/live/modes.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace handspan::drivers::live {
namespace {

/// Across a platen of 21 cm, this gives 45 pixels per cm.
constexpr double ideal_short_side = 960;
constexpr double ideal_fps = 30;
/// Below this, hints lag behind the hand.
constexpr double min_responsive_fps = 7;
constexpr double mjpeg_bytes_per_pixel = 1.0 / 3;
/// A fallback mode needs at least this much less bandwidth, so that a few tries reach one that fits.
constexpr double least_saving = 0.2;
/// A request for 30 fps also matches 29.97.
constexpr double fps_tolerance = 0.01;

/// How far a mode is from the ideal. A penalty of 1 is as bad as half the ideal resolution.
double penalty(const Mode& mode) {
    const double detail = std::log2(std::min(mode.size.width, mode.size.height) / ideal_short_side);
    const double pace = std::log2(mode.fps() / ideal_fps);
    return std::max(-detail, 0.6 * detail) + std::max(-0.35 * pace, 0.05 * pace) +
           (mode.fps() < min_responsive_fps ? 1 : 0) + (mode.layout == PixelLayout::mjpeg ? 0.15 : 0);
}

std::vector<Interval> intervals_of(const FrameSize& frame, std::optional<double> requested_fps) {
    std::vector<Interval> intervals = frame.intervals;
    if (frame.step) {
        const double least = intervals[0];
        const double most = intervals[1];
        for (const double fps : {requested_fps.value_or(ideal_fps), ideal_fps / 2, ideal_fps / 3}) {
            const double steps = std::round((intervals_per_second / fps - least) / *frame.step);
            intervals.push_back(static_cast<Interval>(std::clamp(least + steps * *frame.step, least, most)));
        }
    }
    std::erase_if(intervals, [&](Interval interval) {
        return requested_fps &&
               std::abs(intervals_per_second / interval / *requested_fps - 1) > fps_tolerance;
    });
    return intervals;
}

void add_modes(std::vector<Mode>& modes, std::size_t function, const Format& format,
               const RequestedMode& request) {
    const std::optional<PixelLayout> layout = format.pixels.layout;
    if (!layout || (!request.format.empty() && request.format != format.pixels.name)) {
        return;
    }
    for (const FrameSize& frame : format.sizes) {
        if (fits(*layout, frame.size) && request.size.value_or(frame.size) == frame.size) {
            for (const Interval interval : intervals_of(frame, request.fps)) {
                modes.push_back(
                    {function, format.index, frame.index, format.pixels.name, *layout, frame.size, interval});
            }
        }
    }
}

}  // namespace

double Mode::bytes_per_second() const {
    return fps() * (layout == PixelLayout::mjpeg ? size.area() * mjpeg_bytes_per_pixel
                                                 : static_cast<double>(frame_bytes({layout, size})));
}

std::vector<Mode> ranked_modes(const std::vector<std::vector<Format>>& functions,
                               const RequestedMode& request) {
    std::vector<Mode> modes;
    for (std::size_t i = 0; i < functions.size(); ++i) {
        if (!request.function || *request.function == static_cast<int>(i) + 1) {
            for (const Format& format : functions[i]) {
                add_modes(modes, i, format, request);
            }
        }
    }
    std::ranges::stable_sort(modes, {}, penalty);
    return modes;
}

std::vector<Mode> lower_bandwidth_modes(std::vector<Mode> modes, bool keep_size) {
    const Mode failed = modes.at(0);
    std::erase_if(modes, [&](const Mode& mode) {
        // Another function is another sensor, which has another view or sees another kind of light.
        return mode.function != failed.function || (keep_size && mode.size != failed.size) ||
               mode.bytes_per_second() > failed.bytes_per_second() * (1 - least_saving);
    });
    std::ranges::stable_sort(modes, {}, [&](const Mode& mode) {
        return std::pair(mode.size != failed.size || mode.fps() < min_responsive_fps, penalty(mode));
    });
    return modes;
}

double rounded_fps(Interval interval) {
    return std::round(100 * intervals_per_second / interval) / 100;
}

std::string text_of(cv::Size size) {
    return fmt::format("{}x{}", size.width, size.height);
}

std::string text_of(const Mode& mode) {
    return fmt::format("{} {} at {:g} fps", mode.format, text_of(mode.size), rounded_fps(mode.interval));
}

std::string text_of(const RequestedMode& request) {
    std::vector<std::string> parts;
    if (request.function) {
        parts.push_back(fmt::format("function {}", *request.function));
    }
    if (!request.format.empty()) {
        parts.push_back(fmt::format("format {}", request.format));
    }
    if (request.size) {
        parts.push_back(fmt::format("size {}", text_of(*request.size)));
    }
    if (request.fps) {
        parts.push_back(fmt::format("fps {:g}", *request.fps));
    }
    return fmt::format("{}", fmt::join(parts, ", "));
}

}  // namespace handspan::drivers::live
