#pragma once

#include <linux/videodev2.h>

#include <optional>
#include <string>

#include "drivers/v4l2/video_node.h"

namespace handspan::drivers::v4l2 {

/// What kind of node a V4L2 node is.
struct Capabilities {
    std::string driver;
    /// How the node delivers video: single-planar, multi-planar, or not at all, as a UVC metadata node.
    std::optional<v4l2_buf_type> capture_type;
    /// Whether the node is one stage of an image processor, which gives pictures only when a library such as
    /// libcamera runs all the stages.
    bool is_pipeline_stage = false;
};

/// Throws CameraError.
Capabilities capabilities_of(const VideoNode& node);

}  // namespace handspan::drivers::v4l2
