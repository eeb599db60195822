#pragma once

#include <linux/videodev2.h>

#include <optional>
#include <vector>

#include "drivers/live/modes.h"
#include "drivers/v4l2/video_node.h"

// Lists and sets the formats, sizes and frame rates of a V4L2 node. Throws CameraError.
namespace handspan::drivers::v4l2 {

/// From a range of sizes, this lists a few that suit a reader, and `wanted` if the range has it.
std::vector<live::Format> formats_of(const VideoNode& node, v4l2_buf_type type,
                                     std::optional<cv::Size> wanted);

/// Where some rows of an image lie in a buffer.
struct PlaneLayout {
    std::size_t memory_plane = 0;
    std::size_t offset = 0;
    std::size_t stride = 0;
    std::size_t row_bytes = 0;
    std::size_t rows = 0;
};

/// Sets the mode, as live::Device::start() specifies. Returns the planes of a frame, and none for JPEG.
std::vector<PlaneLayout> set_mode(const VideoNode& node, v4l2_buf_type type, live::Mode& mode);

}  // namespace handspan::drivers::v4l2
