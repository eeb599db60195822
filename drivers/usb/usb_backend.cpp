#include "drivers/usb/usb_backend.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "drivers/live/camera_selector.h"
#include "drivers/usb/bus/device.h"
#include "drivers/usb/bus/faults.h"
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
    explicit UsbBackend(CameraSpec spec) : spec_(std::move(spec)), loop_(heartbeat()) {}

    [[nodiscard]] const char* thread_name() const override { return "USB"; }

    live::DeviceInfo find(const live::RequestedMode& request) override {
        const std::vector<AttachedCamera> cameras = attached_cameras();
        std::vector<live::Candidate> candidates(cameras.size());
        std::ranges::transform(cameras, candidates.begin(), [&](const AttachedCamera& camera) {
            return live::Candidate{camera.name(), camera.port_identity(), is_wanted(camera),
                                   streamable_formats(camera.description)};
        });
        const std::optional<std::size_t> chosen = selector_.select(candidates, request);
        if (!chosen) {
            throw none_attached(wanted_text(), cameras);
        }
        found_ = cameras[*chosen];
        return {.name = found_.name(),
                .id = found_.camera_id(),
                .node = found_.node,
                .modes = ranked_modes(candidates[*chosen].functions, request),
                .warnings = warnings_among(cameras)};
    }

    std::unique_ptr<live::Device> open(std::size_t function) override {
        return std::make_unique<UvcDevice>(loop_, found_, function);
    }

    [[nodiscard]] bool is_connected(const live::DeviceInfo& camera) const override {
        return std::ranges::count(attached_cameras(), camera.node, &AttachedCamera::node) > 0;
    }

private:
    [[nodiscard]] bool is_wanted(const AttachedCamera& camera) const {
        return spec_.usb_id.value_or(camera.id) == camera.id &&
               (spec_.serial.empty() || spec_.serial == camera.serial) &&
               (spec_.usb_port.empty() || spec_.usb_port == camera.port);
    }

    [[nodiscard]] std::string wanted_text() const {
        if (spec_.usb_id) {
            return text_of(*spec_.usb_id) +
                   (spec_.serial.empty() ? "" : " with serial number " + spec_.serial);
        }
        return spec_.usb_port.empty() ? "" : "in port " + spec_.usb_port;
    }

    [[nodiscard]] std::vector<std::string> warnings_among(const std::vector<AttachedCamera>& cameras) const {
        std::vector<std::string> warnings;
        if (spec_.usb_port.empty() &&
            std::ranges::count(cameras, found_.camera_id(), &AttachedCamera::camera_id) > 1) {
            warnings.push_back(
                fmt::format("{} cannot be told from another camera with the same serial number. The one in "
                            "port {} is used; set camera.source to usb:port:{} to keep to it",
                            found_.name(), found_.port, found_.port));
        }
        if (found_.may_autosuspend) {
            warnings.push_back(
                fmt::format("autosuspend is on for {}, and many cameras do not wake from it. Install the "
                            "udev rule 70-handspan.rules",
                            found_.name()));
        }
        return warnings;
    }

    CameraSpec spec_;
    live::CameraSelector selector_;
    EventLoop loop_;
    AttachedCamera found_;
};

}  // namespace

std::unique_ptr<live::Backend> make_backend(const CameraSpec& spec) {
    return std::make_unique<UsbBackend>(spec);
}

}  // namespace handspan::drivers::usb
