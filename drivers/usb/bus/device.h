#pragma once

#include <libusb.h>

#include <atomic>
#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/bytes.h"
#include "base/file_descriptor.h"
#include "drivers/camera.h"
#include "drivers/usb/bus/discovery.h"

namespace handspan::drivers::usb {

/// libusb's context and event loop. It is reused each time that a camera is opened.
class EventLoop {
public:
    explicit EventLoop(std::atomic<std::uint64_t>& heartbeat) : heartbeat_(&heartbeat) {}

    /// Initialises libusb on first use, because libusb refuses to start on a machine that has never had a USB
    /// device.
    libusb_context* context(const AttachedCamera& camera);
    void run_for(std::chrono::milliseconds at_most);
    /// Tells the watchdog that the camera thread has returned from a blocking call.
    void beat() { ++*heartbeat_; }

private:
    std::atomic<std::uint64_t>* heartbeat_;
    std::unique_ptr<libusb_context, void (*)(libusb_context*)> context_{nullptr, libusb_exit};
};

/// A transfer with its buffer. Its user_data is set while it is in flight, and is null otherwise.
struct Transfer {
    Transfer(std::size_t size, int isochronous_packets);

    [[nodiscard]] bool is_in_flight() const { return handle->user_data != nullptr; }

    Bytes buffer;
    std::unique_ptr<libusb_transfer, void (*)(libusb_transfer*)> handle;
};

enum class Request : std::uint8_t {
    set = 0x01,
    current = 0x81,
    minimum = 0x82,
    maximum = 0x83,
    step = 0x84,
    info = 0x86
};

/// The address of a control. It belongs to a unit or, if `unit` is 0, to the interface itself.
struct Target {
    std::uint8_t interface = 0;
    std::uint8_t unit = 0;
    std::uint8_t selector = 0;
};

/// An open camera with one function claimed. The kernel's driver is detached meanwhile. Throws CameraError.
class Device {
public:
    Device(EventLoop& loop, AttachedCamera camera, std::size_t function);

    [[nodiscard]] const AttachedCamera& camera() const { return camera_; }
    [[nodiscard]] const uvc::Function& function() const { return camera_.description.functions[function_]; }
    [[nodiscard]] libusb_device_handle* handle() const { return handle_.get(); }
    [[nodiscard]] EventLoop& loop() const { return *loop_; }

    /// Sends or fills `data`, and returns the number of bytes transferred; empty if the camera refuses.
    [[nodiscard]] std::optional<std::size_t> request(Request request, Target target,
                                                     std::span<std::uint8_t> data) const;
    void select(std::uint8_t setting) const;
    /// Resets the USB port. This object cannot be used afterwards.
    void reset() const;

    /// Throws if `result` is a libusb error. Call it directly after the libusb function, because it reads
    /// errno.
    void check(int result, const std::string& action) const;

    /// Cancels the transfers and waits for them. One whose cancellation never completes is kept until the
    /// device is closed, because libusb may use it until then.
    void cancel(std::vector<Transfer>& transfers);

private:
    struct Release {
        int interface;
        void operator()(libusb_device_handle* handle) const { libusb_release_interface(handle, interface); }
    };
    using Claim = std::unique_ptr<libusb_device_handle, Release>;

    void open();
    [[nodiscard]] Claim claim(int interface) const;

    EventLoop* loop_;
    AttachedCamera camera_;
    std::size_t function_;
    std::vector<Transfer> abandoned_transfers_;
    FileDescriptor node_;
    std::unique_ptr<libusb_device_handle, void (*)(libusb_device_handle*)> handle_{nullptr, libusb_close};
    // The control interface is released last. The kernel's driver then binds to it, and needs the streaming
    // interface to be free.
    Claim control_claim_;
    Claim streaming_claim_;
};

}  // namespace handspan::drivers::usb
