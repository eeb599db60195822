#include "drivers/usb/bus/kernel_driver.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <linux/videodev2.h>
#include <sys/ioctl.h>

#include <cerrno>
#include <filesystem>

#include "base/file_descriptor.h"
#include "drivers/sysfs.h"

namespace handspan::drivers::usb {
namespace {

/// Asking for no buffers changes nothing, and fails only while another program owns the node's buffers.
bool has_buffers_in_use(const std::string& node) {
    const FileDescriptor file(::open(node.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC));
    v4l2_requestbuffers none = {.type = V4L2_BUF_TYPE_VIDEO_CAPTURE, .memory = V4L2_MEMORY_MMAP};
    return file && ::ioctl(file.get(), VIDIOC_REQBUFS, &none) != 0 && errno == EBUSY;
}

}  // namespace

std::optional<std::string> streaming_video_node(const AttachedCamera& camera, const uvc::Function& function) {
    const auto folder_of = [&](int interface) {
        return std::filesystem::path(usb_devices_folder) / camera.port /
               fmt::format("{}:{}.{}", camera.port, camera.active_configuration, interface);
    };
    // An isochronous stream also shows in its alternate setting, which needs no right to the node.
    const bool has_bandwidth =
        sysfs::number_in(folder_of(function.streaming_interface) / "bAlternateSetting") != 0;
    for (const auto& entry : sysfs::entries_of(folder_of(function.control_interface) / "video4linux")) {
        if (std::string node = "/dev" / entry.filename(); has_bandwidth || has_buffers_in_use(node)) {
            return node;
        }
    }
    return std::nullopt;
}

}  // namespace handspan::drivers::usb
