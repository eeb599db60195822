#pragma once

#include "drivers/usb/bus/device.h"
#include "drivers/usb/uvc/assembler.h"

namespace handspan::drivers::usb {

/// Keeps transfers queued on the video endpoint, and feeds what they bring to an assembler while the event
/// loop runs. Throws CameraError.
class VideoStream {
public:
    /// `payload_bytes` matters only for bulk.
    VideoStream(Device& device, const uvc::Setting& setting, std::size_t payload_bytes,
                uvc::Assembler assembler);
    VideoStream(const VideoStream&) = delete;
    VideoStream& operator=(const VideoStream&) = delete;
    ~VideoStream() { stop(); }

    /// Throws if the stream has broken.
    void check() const { device_->check(error_, "keep streaming"); }

private:
    static void on_complete(libusb_transfer* transfer);
    void submit_new(std::size_t size, int packets);
    void receive(const libusb_transfer& transfer);
    void stop();

    Device* device_;
    uvc::Setting setting_;
    std::size_t payload_bytes_;
    uvc::Assembler assembler_;
    /// One that is not in flight has no user_data.
    std::vector<Transfer> transfers_;
    int error_ = 0;
    int failures_in_a_row_ = 0;
    bool stopping_ = false;
};

}  // namespace handspan::drivers::usb
