#pragma once

#include <atomic>
#include <thread>

#include "drivers/camera_spec.h"
#include "drivers/usb/exchange.h"

namespace handspan::drivers::usb {

/// A USB Video Class camera, which need not be there yet. It streams all the time, so that exposure has
/// settled and faults are known before a hand comes. Only frames that are asked for are decoded.
class UsbCamera : public Camera {
public:
    UsbCamera(const CameraSpec& spec, const Options& options, const CameraLog& log);

    [[nodiscard]] CameraStatus status() const override { return exchange_.status(); }
    void prompt(Prompt prompt) override;
    cv::Mat next_frame(std::chrono::milliseconds timeout) override;
    void hold(const HeldControls& controls) override { exchange_.hold(controls); }
    [[nodiscard]] std::optional<std::uint64_t> pulse() const override { return pulse_.load(); }

private:
    Exchange exchange_;
    std::atomic<std::uint64_t> pulse_ = 0;
    Prompt prompt_ = Prompt::nothing;
    int undecodable_in_a_row_ = 0;
    uvc::RawFrame frame_;
    uvc::FrameDecoder decoder_;
    std::jthread thread_;
};

}  // namespace handspan::drivers::usb
