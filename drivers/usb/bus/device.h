#pragma once

#include <libusb.h>

#include <atomic>
#include <memory>

#include "base/file_descriptor.h"
#include "drivers/usb/bus/faults.h"

namespace handspan::drivers::usb {

using Clock = std::chrono::steady_clock;

/// libusb's event loop. One serves every opening of a camera.
class EventLoop {
public:
    explicit EventLoop(std::atomic<std::uint64_t>& heartbeat) : heartbeat_(&heartbeat) {}

    /// Started on first use: libusb refuses to start on a machine that has never had a USB device.
    libusb_context* context(const Attached& camera);
    void run_for(std::chrono::milliseconds at_most);
    /// Shows that the thread has come back from a wait.
    void beat() { ++*heartbeat_; }

private:
    std::atomic<std::uint64_t>* heartbeat_;
    std::unique_ptr<libusb_context, void (*)(libusb_context*)> context_{nullptr, libusb_exit};
};

/// A transfer with its buffer.
struct Transfer {
    std::unique_ptr<libusb_transfer, void (*)(libusb_transfer*)> handle{nullptr, libusb_free_transfer};
    Bytes buffer;
};

enum class Request : std::uint8_t { set = 0x01, current = 0x81, minimum = 0x82, maximum = 0x83, step = 0x84 };

/// A control of a unit or, with unit 0, of an interface.
struct Target {
    std::uint8_t interface = 0;
    std::uint8_t unit = 0;
    std::uint8_t selector = 0;
};

/// An open camera with one function claimed. The kernel's driver is detached meanwhile. Throws CameraError.
class Device {
public:
    Device(EventLoop& loop, Attached camera, std::size_t function);

    [[nodiscard]] const Attached& camera() const { return camera_; }
    [[nodiscard]] const uvc::Function& function() const { return camera_.description.functions[function_]; }
    [[nodiscard]] libusb_device_handle* handle() const { return handle_.get(); }
    [[nodiscard]] EventLoop& loop() const { return *loop_; }

    /// Sends or fills `data`, and returns how many bytes; empty if the camera refuses.
    [[nodiscard]] std::optional<std::size_t> request(Request request, Target target,
                                                     std::span<std::uint8_t> data) const;
    void select(std::uint8_t setting) const;
    /// The device is of no further use.
    void reset() const;

    /// Throws for a libusb error. Call it directly after the call, while errno holds the detail.
    void check(int result, const std::string& action) const;

    /// For a transfer that never came back, which libusb may touch until the device is closed.
    void keep_until_closed(Transfer transfer) { strays_.push_back(std::move(transfer)); }

private:
    struct Release {
        int interface;
        void operator()(libusb_device_handle* handle) const { libusb_release_interface(handle, interface); }
    };
    using Claim = std::unique_ptr<libusb_device_handle, Release>;

    void open();
    [[nodiscard]] Claim claim(int interface) const;

    EventLoop* loop_;
    Attached camera_;
    std::size_t function_;
    std::vector<Transfer> strays_;
    FileDescriptor node_;
    std::unique_ptr<libusb_device_handle, void (*)(libusb_device_handle*)> handle_{nullptr, libusb_close};
    // Released last, because the kernel's driver binds here and then takes the streaming interface too.
    Claim control_claim_;
    Claim streaming_claim_;
};

}  // namespace handspan::drivers::usb
