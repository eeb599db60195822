#pragma once

#include <optional>

#include "tests/usb/rig/camera_model.h"

namespace handspan::tests {

/// The fields of a control transfer's setup packet.
struct Setup {
    int type = 0;
    int code = 0;
    int value = 0;
    int index = 0;
};

/// A modelled bulk camera as a host controller sees it. It adds to `CameraModel` what a kernel asks of a
/// device before usbfs or a driver gets it.
class UsbDevice {
public:
    explicit UsbDevice(const Behaviour& behaviour) : behaviour_(&behaviour), model_(behaviour) {}

    /// `data` has the length that the host allows, and is left with the answer. Returns false to stall.
    bool control(const Setup& setup, Bytes& data);
    /// At most `length` bytes of one payload, or nothing if none is due.
    std::optional<Bytes> read_video(std::size_t length);
    void stop_video();
    /// No video comes until reset().
    void hang() { is_hung_ = true; }
    void reset();

private:
    [[nodiscard]] Bytes descriptor(int type, int index) const;

    const Behaviour* behaviour_;
    CameraModel model_;
    Bytes unsent_;
    bool is_hung_ = false;
};

}  // namespace handspan::tests
