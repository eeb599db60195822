#pragma once

#include "daemon/calibration/calibrations.h"
#include "drivers/usb/fed_camera.h"
#include "tests/imaging/calibrated.h"
#include "tests/usb/rig/sensor.h"

namespace handspan::tests {

/// The USB driver from its frame slot on.
class HandFedCamera : public drivers::usb::FedCamera {
public:
    /// `format` is GREY, YUYV or MJPG.
    HandFedCamera(std::string format, cv::Size size)
        : FedCamera(true), format_(std::move(format)), size_(size) {
        exchange().report_ready("fed by a test", id, format_);
    }

    [[nodiscard]] Bytes raw(const cv::Mat& picture) const { return frame_of(picture, format_); }

    void save_calibration(const Calibrated& rig, daemon::Calibrations& calibrations) const {
        calibrations.save({.mode = format_,
                           .held = {.camera_id = id},
                           .seen = {rig.fit, rig.flat, rig.reader.background()}});
    }

protected:
    /// `bytes` becomes an earlier frame's buffer.
    void deliver(Bytes& bytes) {
        using drivers::uvc::Layout;
        const Layout packed = format_ == "YUYV" ? Layout::yuyv : Layout::mjpeg;
        exchange().put(format_ == "GREY" ? Layout::grey : packed, size_, bytes);
    }

private:
    static constexpr const char* id = "fed:1";

    std::string format_;
    cv::Size size_;
};

}  // namespace handspan::tests
