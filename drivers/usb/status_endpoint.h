#pragma once

#include <chrono>
#include <optional>

#include "drivers/usb/bus/device.h"

namespace handspan::drivers::usb {

/// Reads the interrupt endpoint on which a camera reports that an asynchronous control has finished. Some
/// cameras also stop working unless it is read.
class StatusEndpoint {
public:
    /// Does nothing for a camera without that endpoint.
    explicit StatusEndpoint(Device& device);
    StatusEndpoint(const StatusEndpoint&) = delete;
    StatusEndpoint& operator=(const StatusEndpoint&) = delete;
    ~StatusEndpoint();

    /// Call this before a request whose end await_report() is to wait for.
    void expect_report(Target control);
    /// Whether the change succeeded; empty if the camera reports nothing within `timeout`.
    std::optional<bool> await_report(std::chrono::milliseconds timeout);

private:
    static void on_complete(libusb_transfer* transfer);
    void read_report(ByteSpan report);

    Device* device_;
    /// Empty, or one transfer.
    std::vector<Transfer> transfers_;
    Target expected_;
    std::optional<bool> outcome_;
    int failures_in_a_row_ = 0;
    bool stopping_ = false;
};

}  // namespace handspan::drivers::usb
