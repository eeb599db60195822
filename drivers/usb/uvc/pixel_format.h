#pragma once

#include <opencv2/core/types.hpp>
#include <optional>
#include <string>

#include "base/file.h"

namespace handspan::drivers::uvc {

/// The arrangements of pixels that we can decode.
enum class Layout : std::uint8_t { grey, grey16, yuyv, uyvy, nv12, i420, mjpeg };

struct PixelFormat {
    std::string name;    ///< The V4L2 FourCC without trailing blanks, or else the camera's own name.
    bool known = false;  ///< Whether the name is V4L2's.
    std::optional<Layout> layout;
};

PixelFormat format_of_guid(ByteSpan guid);
PixelFormat mjpeg_format();

/// The V4L2 name of a format that we decode, given in any case and by any of its names; empty for others.
std::string decodable_name(std::string name);
/// Such as "GREY, Y16 or MJPG".
std::string decodable_names();

/// Exact for raw layouts, and an upper bound for MJPEG.
std::size_t frame_bytes(Layout layout, cv::Size size);

/// False for a size that the layout cannot hold, or that is beyond our limit.
bool fits(Layout layout, cv::Size size);

}  // namespace handspan::drivers::uvc
