#include "drivers/usb/uvc/modes.h"

#include <algorithm>
#include <cmath>

namespace handspan::drivers::uvc {
namespace {

/// Across a platen of 21 cm, this gives 45 pixels per cm.
constexpr double ideal_short_side = 960;
constexpr double ideal_fps = 30;
/// Below this, hints lag behind the hand.
constexpr double sluggish_fps = 7;
constexpr double mjpeg_bytes_per_pixel = 1.0 / 3;
/// A lighter mode saves this share or more, so that a few tries reach any that fits.
constexpr double least_saving = 0.2;
/// A wish for 30 fps also means 29.97.
constexpr double fps_tolerance = 0.01;
constexpr std::uint32_t usual_header_bytes = 12;

/// How far a mode is from the ideal, in halvings of the resolution.
double shortfall(const Mode& mode) {
    const double detail = std::log2(std::min(mode.size.width, mode.size.height) / ideal_short_side);
    const double pace = std::log2(mode.fps() / ideal_fps);
    return std::max(-detail, 0.6 * detail) + std::max(-0.35 * pace, 0.05 * pace) +
           (mode.fps() < sluggish_fps ? 1 : 0) + (mode.layout == Layout::mjpeg ? 0.15 : 0);
}

std::vector<Interval> intervals_of(const FrameSize& frame, std::optional<double> wished_fps) {
    std::vector<Interval> intervals = frame.intervals;
    if (frame.step) {
        const double least = intervals[0];
        const double most = intervals[1];
        for (const double fps : {wished_fps.value_or(ideal_fps), ideal_fps / 2, ideal_fps / 3}) {
            const double steps = std::round((intervals_per_second / fps - least) / *frame.step);
            intervals.push_back(static_cast<Interval>(std::clamp(least + steps * *frame.step, least, most)));
        }
    }
    std::erase_if(intervals, [&](Interval interval) {
        return wished_fps && std::abs(intervals_per_second / interval / *wished_fps - 1) > fps_tolerance;
    });
    return intervals;
}

void add_modes(std::vector<Mode>& modes, std::size_t function, const Format& format, const ModeWish& wish) {
    const std::optional<Layout> layout = format.pixels.layout;
    if (!layout || (!wish.format.empty() && wish.format != format.pixels.name)) {
        return;
    }
    for (const FrameSize& frame : format.sizes) {
        if (fits(*layout, frame.size) && wish.size.value_or(frame.size) == frame.size) {
            for (const Interval interval : intervals_of(frame, wish.fps)) {
                modes.push_back(
                    {function, format.index, frame.index, format.pixels.name, *layout, frame.size, interval});
            }
        }
    }
}

}  // namespace

double Mode::bytes_per_second() const {
    return fps() * (layout == Layout::mjpeg ? size.area() * mjpeg_bytes_per_pixel
                                            : static_cast<double>(frame_bytes(layout, size)));
}

std::vector<Mode> modes_for(const Description& description, const ModeWish& wish) {
    std::vector<Mode> modes;
    for (std::size_t i = 0; i < description.functions.size(); ++i) {
        const Function& function = description.functions[i];
        if (!function.settings.empty() && (!wish.function || *wish.function == static_cast<int>(i) + 1)) {
            for (const Format& format : function.formats) {
                add_modes(modes, i, format, wish);
            }
        }
    }
    std::ranges::stable_sort(modes, {}, shortfall);
    return modes;
}

std::vector<Mode> lighter_modes(std::vector<Mode> modes, bool keep_size) {
    const Mode heavy = modes.at(0);
    std::erase_if(modes, [&](const Mode& mode) {
        // Another function is another sensor, which looks elsewhere or in another light.
        return mode.function != heavy.function || (keep_size && mode.size != heavy.size) ||
               mode.bytes_per_second() > heavy.bytes_per_second() * (1 - least_saving);
    });
    std::ranges::stable_sort(modes, {}, [&](const Mode& mode) {
        return std::pair(mode.size != heavy.size || mode.fps() < sluggish_fps, shortfall(mode));
    });
    return modes;
}

std::vector<Setting> settings_for(const Function& function, const Mode& mode, std::uint32_t payload_bytes,
                                  int bus_frames_per_second) {
    std::vector<Setting> settings = function.settings;
    if (const auto bulk = std::ranges::find(settings, true, &Setting::bulk); bulk != settings.end()) {
        return {*bulk};
    }
    const auto carries_mode = [&](const Setting& setting) {
        const double data_bytes = static_cast<double>(setting.packet_bytes) - usual_header_bytes;
        return data_bytes * bus_frames_per_second / setting.period >= mode.bytes_per_second();
    };
    std::ranges::stable_sort(settings, {}, &Setting::packet_bytes);
    const auto first = std::ranges::find_if(settings, [&](const Setting& setting) {
        // Only a raw mode's need is certain enough to overrule the camera.
        const bool certain = mode.layout != Layout::mjpeg || payload_bytes == 0;
        return setting.packet_bytes >= payload_bytes && (!certain || carries_mode(setting));
    });
    settings.erase(first == settings.end() ? first : first + 1, settings.end());
    std::ranges::reverse(settings);
    if (!settings.empty()) {
        settings.erase(std::find_if_not(settings.begin() + 1, settings.end(), carries_mode), settings.end());
    }
    return settings;
}

double rounded_fps(Interval interval) {
    return std::round(100 * intervals_per_second / interval) / 100;
}

std::string text_of(const Mode& mode) {
    std::ostringstream text;
    text << mode.format << ' ' << text_of(mode.size) << " at " << rounded_fps(mode.interval) << " fps";
    return text.str();
}

std::string text_of(const ModeWish& wish) {
    std::ostringstream text;
    const auto next = [&]() -> std::ostream& { return text << (text.view().empty() ? "" : ", "); };
    if (wish.function) {
        next() << "function " << *wish.function;
    }
    if (!wish.format.empty()) {
        next() << "format " << wish.format;
    }
    if (wish.size) {
        next() << "size " << text_of(*wish.size);
    }
    if (wish.fps) {
        next() << "fps " << *wish.fps;
    }
    return text.str();
}

}  // namespace handspan::drivers::uvc
