#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "drivers/camera.h"
#include "drivers/live/modes.h"
#include "drivers/usb_identity.h"

namespace handspan::drivers::v4l2 {

/// A camera that a kernel driver offers. Its strings come from the device, and may hold any bytes.
struct VideoCamera {
    /// One sensor of the camera.
    struct Function {
        std::filesystem::path node;
        std::vector<live::Format> formats;
    };

    std::string product;
    std::filesystem::path device;  ///< The hardware's folder in sysfs, or else the node's own.
    std::optional<UsbIdentity> usb;
    /// Whether the kernel has no hardware for it, as for a loopback device. What such a device says of its
    /// own bus is not trusted.
    bool is_virtual = false;
    bool is_pipeline = false;  ///< Whether its nodes are stages of an image processor.
    std::vector<Function> functions;
    /// Why it cannot be used. A node that cannot be opened is listed as a function without formats.
    std::optional<CameraError> fault;

    [[nodiscard]] std::string name() const { return usb ? usb->name() : product; }
    /// Identifies the camera for a calibration. A USB camera has the same id under either driver.
    [[nodiscard]] std::string camera_id() const;
    [[nodiscard]] Source source() const { return usb ? Source::usb : Source::v4l2; }
    /// The error of an image processor that gives no pictures.
    [[nodiscard]] CameraError needs_libcamera() const;
    [[nodiscard]] std::vector<std::vector<live::Format>> formats() const;
};

/// Lists the cameras in the order of their nodes, with USB cameras first and virtual ones last. If
/// `only_node` is not empty, only that node or link is looked at. `wanted_size` is as for formats_of().
std::vector<VideoCamera> video_cameras(const std::filesystem::path& only_node = {},
                                       std::optional<cv::Size> wanted_size = {});

}  // namespace handspan::drivers::v4l2
