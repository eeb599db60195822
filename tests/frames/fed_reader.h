#pragma once

#include <map>
#include <string>
#include <utility>

#include "daemon/calibration/calibration_store.h"
#include "drivers/live/mailbox_camera.h"
#include "tests/support/calibrated.h"
#include "tests/usb/rig/sensor.h"

namespace handspan::tests {

/// A live camera whose raw frames come from the test. They are decoded as a real camera's are.
class HandFedCamera : public drivers::live::MailboxCamera {
public:
    HandFedCamera(std::string format, cv::Size size)
        : MailboxCamera(drivers::Source::usb, true), size_(size) {
        stream(std::move(format));
    }

    /// `format` is GREY, Y16, YUYV or MJPG.
    void stream(std::string format, const std::string& camera_id = id) {
        format_ = std::move(format);
        mailbox().report_ready(
            {.name = "fed by a test", .id = camera_id, .mode = format_, .is_physical = true});
    }

    [[nodiscard]] Bytes raw(const cv::Mat& picture) const { return frame_of(picture, format_); }

    void save_calibration(const Calibrated& rig, daemon::CalibrationStore& calibrations) const {
        calibrations.save({.mode = format_,
                           .controls = {.camera_id = id},
                           .seen = {rig.fit, rig.flat, rig.reader.background()}});
    }

    /// Delivers a raw frame. `bytes` is swapped with the buffer of an earlier frame.
    void deliver(Bytes& bytes) {
        using drivers::live::PixelLayout;
        static const std::map<std::string, PixelLayout> layouts = {{"GREY", PixelLayout::grey},
                                                                   {"Y16", PixelLayout::grey16},
                                                                   {"YUYV", PixelLayout::yuyv},
                                                                   {"MJPG", PixelLayout::mjpeg}};
        mailbox().put({layouts.at(format_), size_}, bytes);
    }

private:
    static constexpr const char* id = "fed:1";

    std::string format_;
    cv::Size size_;
};

}  // namespace handspan::tests
