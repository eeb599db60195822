#include "drivers/usb/bus/device.h"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "drivers/live/faults.h"
#include "drivers/usb/bus/faults.h"
#include "drivers/usb/bus/kernel_driver.h"

namespace handspan::drivers::usb {
namespace {

/// As long as Linux waits. A camera that is powering up its sensor or its focus motor needs seconds.
constexpr unsigned answer_timeout_ms = 5000;
constexpr std::chrono::milliseconds cancel_time{1000};

}  // namespace

libusb_context* EventLoop::context(const AttachedCamera& camera) {
    if (!context_) {
        // We find and open the device ourselves, so libusb needs neither udev nor a netlink socket.
        libusb_set_option(nullptr, LIBUSB_OPTION_NO_DEVICE_DISCOVERY);
        libusb_context* context = nullptr;
        if (libusb_init(&context) != 0) {
            throw node_missing(camera);
        }
        context_.reset(context);
    }
    return context_.get();
}

void EventLoop::run_for(std::chrono::milliseconds at_most) {
    timeval time = {at_most.count() / 1000, at_most.count() % 1000 * 1000};
    libusb_handle_events_timeout_completed(context_.get(), &time, nullptr);
    beat();
}

Transfer::Transfer(std::size_t size, int isochronous_packets)
    : buffer(size), handle(libusb_alloc_transfer(isochronous_packets), libusb_free_transfer) {
    if (!handle) {
        throw std::bad_alloc();
    }
}

Device::Device(EventLoop& loop, AttachedCamera camera, std::size_t function_index)
    : loop_(&loop), camera_(std::move(camera)), function_(function_index) {
    open();
    if (const std::optional<std::string> node = streaming_video_node(camera_, function())) {
        throw live::in_use(camera_.name(), *node);
    }
    if (const int wanted = camera_.description.configuration;
        camera_.active_configuration != 0 && camera_.active_configuration != wanted) {
        check(libusb_set_configuration(handle(), wanted), "switch to its video configuration");
    }
    libusb_set_auto_detach_kernel_driver(handle(), 1);
    control_claim_ = claim(function().control_interface);
    streaming_claim_ = claim(function().streaming_interface);
    // Stops a stream that a killed service left running. The result is ignored, because a camera with only
    // one alternate setting may refuse the request.
    libusb_set_interface_alt_setting(handle(), function().streaming_interface, 0);
}

/// Opens the node here and passes libusb the descriptor. With a handle that it opened itself, libusb 1.0.26
/// can abort in libusb_close after an unplug (libusb issue 1199).
void Device::open() {
    node_ = FileDescriptor(::open(camera_.node.c_str(), O_RDWR | O_CLOEXEC));
    if (!node_) {
        const int code = errno;
        if (code == EACCES || code == EPERM || code == EROFS) {
            throw no_permission(camera_);
        }
        if (code == ENOENT || code == ENODEV) {
            throw node_missing(camera_);
        }
        throw live::failing(camera_.name(),
                            fmt::format("cannot be opened: {}", std::generic_category().message(code)));
    }
    libusb_device_handle* handle = nullptr;
    check(libusb_wrap_sys_device(loop_->context(camera_), node_.get(), &handle), "open");
    handle_.reset(handle);
}

Device::Claim Device::claim(int interface) const {
    check(libusb_claim_interface(handle(), interface), "hand over its interface");
    return {handle(), {interface}};
}

std::optional<std::size_t> Device::request(Request request, Target target,
                                           std::span<std::uint8_t> data) const {
    const auto code = static_cast<std::uint8_t>(request);
    const auto type = static_cast<std::uint8_t>((code & LIBUSB_ENDPOINT_IN) | int{LIBUSB_REQUEST_TYPE_CLASS} |
                                                LIBUSB_RECIPIENT_INTERFACE);
    const int result =
        libusb_control_transfer(handle(), type, code, static_cast<std::uint16_t>(target.selector << 8),
                                static_cast<std::uint16_t>(target.unit << 8 | target.interface), data.data(),
                                static_cast<std::uint16_t>(data.size()), answer_timeout_ms);
    loop_->beat();
    if (result == LIBUSB_ERROR_PIPE || result == LIBUSB_ERROR_OVERFLOW) {
        return std::nullopt;
    }
    check(result, "answer a request");
    return result;
}

void Device::select(std::uint8_t setting) const {
    check(libusb_set_interface_alt_setting(handle(), function().streaming_interface, setting),
          "change its alternate setting");
}

void Device::reset() const {
    libusb_reset_device(handle());
}

void Device::cancel(std::vector<Transfer>& transfers) {
    for (const Transfer& transfer : transfers) {
        if (transfer.is_in_flight()) {
            libusb_cancel_transfer(transfer.handle.get());
        }
    }
    const auto deadline = std::chrono::steady_clock::now() + cancel_time;
    while (std::ranges::any_of(transfers, &Transfer::is_in_flight) &&
           std::chrono::steady_clock::now() < deadline) {
        loop_->run_for(cancel_time / 20);
    }
    for (Transfer& transfer : transfers) {
        if (std::exchange(transfer.handle->user_data, nullptr) != nullptr) {
            abandoned_transfers_.push_back(std::move(transfer));
        }
    }
    transfers.clear();
}

void Device::check(int result, const std::string& action) const {
    const int detail = errno;
    if (result >= 0) {
        return;
    }
    const bool vague = result == LIBUSB_ERROR_OTHER || result == LIBUSB_ERROR_IO;
    if (result == LIBUSB_ERROR_NO_DEVICE || (vague && detail == ENODEV)) {
        throw live::unplugged(camera_.name());
    }
    if (result == LIBUSB_ERROR_BUSY) {
        throw live::in_use(camera_.name(), camera_.node);
    }
    // libusb has no error code for a lack of bandwidth, so errno is needed. xHCI reports it when the
    // alternate setting is chosen, and EHCI at the first transfer.
    if (vague && detail == ENOSPC) {
        throw live::no_bandwidth(camera_);
    }
    throw live::failing(camera_.name(), fmt::format("did not {} ({})", action, libusb_strerror(result)));
}

}  // namespace handspan::drivers::usb
