#pragma once

#include "drivers/usb/uvc/pixel_format.h"
#include "drivers/usb_id.h"

namespace handspan::drivers::uvc {

/// The time from one frame to the next, in units of 100 ns.
using Interval = std::uint32_t;
constexpr double intervals_per_second = 1e7;

struct FrameSize {
    std::uint8_t index = 0;
    cv::Size size;
    std::vector<Interval> intervals;  ///< Never empty, never 0. For a range, its two ends.
    std::optional<Interval> step;     ///< Set for a range.
};

struct Format {
    std::uint8_t index = 0;
    PixelFormat pixels;
    std::vector<FrameSize> sizes;
};

/// An alternate setting of a streaming interface, with its video endpoint.
struct Setting {
    std::uint8_t number = 0;
    std::uint8_t endpoint = 0;
    bool bulk = false;
    /// For bulk, a packet's size. For isochronous, all that one service interval carries.
    std::uint32_t packet_bytes = 0;
    std::uint32_t period = 1;  ///< Of the service interval, in bus frames or microframes.
};

struct Unit {
    std::uint8_t id = 0;
    std::uint32_t controls = 0;  ///< bmControls; 0 if there is no such unit.
};

/// A streaming interface, with the control interface that it belongs to.
struct Function {
    std::uint8_t control_interface = 0;
    std::uint8_t streaming_interface = 0;
    std::uint16_t version = 0;  ///< bcdUVC.
    Unit camera_terminal;
    Unit processing_unit;
    std::vector<Format> formats;
    std::vector<Setting> settings;
};

struct Description {
    std::optional<UsbId> id;
    std::uint8_t configuration = 0;
    std::vector<Function> functions;  ///< Empty unless it is a camera.
    bool cut_short = false;
};

/// Whether the bytes start as a device or configuration descriptor does.
bool starts_like_descriptors(ByteSpan bytes);

/// Reads what sysfs calls `descriptors`, as far as it makes sense. Real cameras get totals and counts wrong,
/// so only each descriptor's own length is believed.
Description describe(ByteSpan bytes);

/// Such as "640x480".
std::string text_of(cv::Size size);

}  // namespace handspan::drivers::uvc
