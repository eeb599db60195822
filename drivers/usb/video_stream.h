#pragma once

#include <chrono>
#include <vector>

#include "drivers/live/backend.h"
#include "drivers/usb/bus/device.h"
#include "drivers/usb/uvc/frame_assembler.h"

namespace handspan::drivers::usb {

/// Keeps transfers queued on the video endpoint, and passes their data to a FrameAssembler. Throws
/// CameraError.
class VideoStream : public live::FrameStream {
public:
    /// `payload_bytes` and `bytes_per_second` are used only for a bulk endpoint.
    VideoStream(Device& device, const uvc::AltSetting& setting, std::size_t payload_bytes,
                double bytes_per_second, uvc::FrameAssembler assembler);
    VideoStream(const VideoStream&) = delete;
    VideoStream& operator=(const VideoStream&) = delete;
    ~VideoStream() override { stop(); }

    void poll(std::chrono::milliseconds timeout) override;

private:
    static void on_complete(libusb_transfer* transfer);
    void submit_new(std::size_t size, int packets);
    void receive(const libusb_transfer& transfer);
    void stop();

    Device* device_;
    uvc::AltSetting setting_;
    std::size_t payload_bytes_;
    uvc::FrameAssembler assembler_;
    std::vector<Transfer> transfers_;
    int error_ = 0;
    int failures_in_a_row_ = 0;
    bool stopping_ = false;
};

}  // namespace handspan::drivers::usb
