#pragma once

#include "drivers/usb/exchange.h"

namespace handspan::drivers::usb {

/// A camera whose raw frames another thread puts into an exchange. Only what is asked for is decoded.
class FedCamera : public Camera {
public:
    /// Without `colour`, frames are always grey.
    explicit FedCamera(bool colour) : allows_colour_(colour) {}

    [[nodiscard]] CameraStatus status() const override { return exchange_.status(); }
    void prompt(Prompt prompt) override;
    cv::Mat next_frame(std::chrono::milliseconds timeout) override;
    void skip_colour(bool skip) override { skips_colour_ = skip; }
    cv::Mat last_frame_in_colour() override;
    void override_controls(const ControlOverrides& controls) override {
        exchange_.override_controls(controls);
    }

protected:
    Exchange& exchange() { return exchange_; }

private:
    Exchange exchange_;
    bool allows_colour_;
    bool skips_colour_ = false;
    Prompt prompt_ = Prompt::nothing;
    int undecodable_in_a_row_ = 0;
    uvc::RawFrame frame_;
    uvc::FrameDecoder decoder_;
    std::string camera_id_;
};

}  // namespace handspan::drivers::usb
