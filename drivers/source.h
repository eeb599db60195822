#pragma once

#include <array>
#include <cstdint>

namespace handspan::drivers {

/// Where frames come from. Only `usb` proves a live capture, because a program can feed a V4L2 device.
enum class Source : std::uint8_t { usb, replay, sim, v4l2, stream };

constexpr const char* name_of(Source source) {
    return std::array{"usb", "replay", "sim", "v4l2", "stream"}.at(static_cast<std::size_t>(source));
}

/// Whether frames arrive by themselves and on a thread of their own. Such a source need not be there yet when
/// it is opened.
constexpr bool is_streaming(Source source) {
    return source != Source::replay && source != Source::sim;
}

}  // namespace handspan::drivers
