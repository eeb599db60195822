#include "drivers/usb/usb_backend.h"

#include <algorithm>

#include "drivers/usb/bus/device.h"
#include "drivers/usb/camera_selector.h"
#include "drivers/usb/negotiation.h"
#include "drivers/usb/uvc_controls.h"

namespace handspan::drivers::usb {
namespace {

class UvcDevice : public live::Device {
public:
    UvcDevice(EventLoop& loop, const AttachedCamera& camera, std::size_t function)
        : device_(loop, camera, function), controls_(device_) {}

    std::unique_ptr<live::FrameStream> start(live::Mode& mode,
                                             const live::FrameCallbacks& callbacks) override {
        return start_stream(device_, mode, callbacks);
    }
    live::DeviceControls& controls() override { return controls_; }
    void reset() override { device_.reset(); }

private:
    usb::Device device_;
    UvcControls controls_;
};

class UsbBackend : public live::Backend {
public:
    explicit UsbBackend(const CameraSpec& spec) : selector_(spec), loop_(heartbeat()) {}

    [[nodiscard]] const char* thread_name() const override { return "USB"; }

    live::DeviceInfo find(const live::RequestedMode& request) override {
        found_ = selector_.select(attached_cameras(), request);
        return {found_.name(), found_.camera_id(), found_.node, modes_for(found_.description, request)};
    }

    std::unique_ptr<live::Device> open(std::size_t function) override {
        return std::make_unique<UvcDevice>(loop_, found_, function);
    }

    [[nodiscard]] bool is_connected(const live::DeviceInfo& camera) const override {
        return std::ranges::count(attached_cameras(), camera.node, &AttachedCamera::node) > 0;
    }

private:
    CameraSelector selector_;
    EventLoop loop_;
    AttachedCamera found_;
};

}  // namespace

std::unique_ptr<live::Backend> make_backend(const CameraSpec& spec) {
    return std::make_unique<UsbBackend>(spec);
}

}  // namespace handspan::drivers::usb
