#include "drivers/v4l2/v4l2_backend.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <linux/usbdevice_fs.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <utility>

#include "base/file.h"
#include "drivers/live/camera_selector.h"
#include "drivers/live/faults.h"
#include "drivers/v4l2/buffer_stream.h"
#include "drivers/v4l2/capabilities.h"
#include "drivers/v4l2/discovery.h"
#include "drivers/v4l2/v4l2_controls.h"

namespace handspan::drivers::v4l2 {
namespace {

class V4l2Device : public live::Device {
public:
    V4l2Device(const VideoCamera& camera, std::size_t function)
        : usb_(camera.usb), node_(camera.functions.at(function).node, camera.name()), controls_(node_) {}

    std::unique_ptr<live::FrameStream> start(live::Mode& mode,
                                             const live::FrameCallbacks& callbacks) override {
        const v4l2_buf_type type = capabilities_of(node_).capture_type.value_or(V4L2_BUF_TYPE_VIDEO_CAPTURE);
        return std::make_unique<BufferStream>(
            node_, type, set_mode(node_, type, mode), callbacks,
            usb_ ? live::no_bandwidth(*usb_) : live::failing(node_.name(), "has too little bandwidth"));
    }

    live::DeviceControls& controls() override { return controls_; }

    /// V4L2 has no reset. A USB camera's port is reset if the udev rule allows it, and any other camera is
    /// only opened again.
    void reset() override {
        // The driver binds again during a reset. While the node is open, the camera would get another number.
        node_.close();
        if (const FileDescriptor port(usb_ ? ::open(usb_->node.c_str(), O_RDWR | O_CLOEXEC) : -1); port) {
            ::ioctl(port.get(), USBDEVFS_RESET, nullptr);
        }
    }

private:
    std::optional<UsbIdentity> usb_;
    VideoNode node_;
    V4l2Controls controls_;
};

/// Changes when the camera is plugged in again, although it then usually gets the same video node.
std::string connection_of(const VideoCamera& camera) {
    return camera.usb ? camera.usb->node : camera.functions.at(0).node.string();
}

class V4l2Backend : public live::Backend {
public:
    explicit V4l2Backend(std::filesystem::path node) : node_(std::move(node)) {}

    [[nodiscard]] const char* thread_name() const override { return "V4L2"; }

    live::DeviceInfo find(const live::RequestedMode& request) override {
        const std::vector<VideoCamera> cameras = video_cameras(node_, request.size);
        std::vector<live::Candidate> candidates(cameras.size());
        std::ranges::transform(cameras, candidates.begin(), [](const VideoCamera& camera) {
            return live::Candidate{camera.name(),
                                   camera.usb ? camera.usb->port_identity() : camera.device.string(),
                                   !camera.fault, camera.formats()};
        });
        const std::optional<std::size_t> chosen = selector_.select(candidates, request);
        if (!chosen) {
            throw none_among(cameras);
        }
        found_ = cameras[*chosen];
        return {
            .name = found_.name(),
            .id = found_.camera_id(),
            .node = connection_of(found_),
            .modes = ranked_modes(candidates[*chosen].functions, request),
            .source = found_.source(),
            .is_physical = !found_.is_virtual,
            .cause_of_failure = found_.is_pipeline ? std::optional(found_.needs_libcamera()) : std::nullopt};
    }

    std::unique_ptr<live::Device> open(std::size_t function) override {
        return std::make_unique<V4l2Device>(found_, function);
    }

    [[nodiscard]] bool is_connected(const live::DeviceInfo& camera) const override {
        return std::ranges::count(video_cameras(node_), camera.node, connection_of) > 0;
    }

private:
    [[nodiscard]] CameraError none_among(const std::vector<VideoCamera>& cameras) const {
        if (!node_.empty() && cameras.empty() && path_exists(node_)) {
            return {CameraState::no_format,
                    fmt::format(
                        "{} gives no video. A camera has further nodes for other data; `handspan cameras` "
                        "lists the right ones.",
                        node_.string())};
        }
        if (node_.empty() && !cameras.empty() && std::ranges::all_of(cameras, &VideoCamera::is_pipeline)) {
            return {
                CameraState::absent,
                fmt::format("No camera is connected that V4L2 alone can use. A USB camera is picked up by "
                            "itself when you plug it in. {}",
                            cameras[0].needs_libcamera().what())};
        }
        std::string message = node_.empty() ? "No camera is connected."
                                            : fmt::format("The camera {} is not connected.", node_.string());
        message +=
            " Plug it in or check its cable, and it is picked up by itself. Linux does not see a camera "
            "while a service with the source usb has it.";
        for (const VideoCamera& other : cameras) {
            if (other.is_pipeline && node_.empty()) {
                continue;
            }
            if (other.fault) {
                return *other.fault;
            }
            message += fmt::format(" To use {} instead, set camera.source to {}.", other.name(),
                                   other.functions[0].node.string());
        }
        return {CameraState::absent, message};
    }

    std::filesystem::path node_;
    live::CameraSelector selector_;
    VideoCamera found_;
};

}  // namespace

std::unique_ptr<live::Backend> make_backend(const std::filesystem::path& node) {
    return std::make_unique<V4l2Backend>(node);
}

}  // namespace handspan::drivers::v4l2
