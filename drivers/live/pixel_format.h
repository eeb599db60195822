#pragma once

#include <cstdint>
#include <opencv2/core/types.hpp>
#include <optional>
#include <string>
#include <string_view>

namespace handspan::drivers::live {

constexpr std::int64_t max_frame_pixels = 36'000'000;

/// The arrangements of pixels in memory that FrameDecoder can decode.
enum class PixelLayout : std::uint8_t { grey, grey16, yuyv, uyvy, nv12, i420, mjpeg, planar };

/// How to read the bytes of a frame.
struct FrameFormat {
    PixelLayout layout = PixelLayout::grey;
    cv::Size size;
    // The rest describes the layout `planar`: a plane of luma, and two of chroma unless their size is empty.
    cv::Size chroma_size;
    int bits = 8;                ///< With more than 8, a sample takes two bytes.
    bool is_full_range = false;  ///< Whether levels use all of their bits, and not the range of video.
    /// If its pixels are not square: the size to which the frame is stretched so that they are.
    std::optional<cv::Size> stretched_size;

    bool operator==(const FrameFormat&) const = default;
};

struct PixelFormat {
    std::string name;    ///< The V4L2 FourCC without trailing blanks, or else the camera's own name.
    bool known = false;  ///< Whether the name is V4L2's.
    std::optional<PixelLayout> layout;  ///< Empty if we cannot decode the format.
};

/// Describes the format with this V4L2 name.
PixelFormat v4l2_format(std::string_view name);

/// Turns a name or an alias, in any case, into the V4L2 name. Returns "" unless we can decode the format.
std::string decodable_name(std::string name);
/// Lists the formats that we can decode, for a message: "GREY, Y16 or MJPG".
std::string decodable_names();

/// The size of a frame. It is exact for raw layouts, and an upper bound for MJPEG.
std::size_t frame_bytes(const FrameFormat& format);

/// False for a size that is beyond our limit, or odd along an axis where the layout subsamples its colour.
bool fits(PixelLayout layout, cv::Size size);

}  // namespace handspan::drivers::live
