#pragma once

#include <optional>

#include "drivers/live/backend.h"
#include "drivers/usb/bus/device.h"

namespace handspan::drivers::usb {

/// Reads and writes a camera's controls through requests to its camera terminal and its processing unit.
class UvcControls : public live::DeviceControls {
public:
    explicit UvcControls(const Device& device) : device_(&device) {}

    std::optional<int> read(live::Control control, live::ControlQuery query) override;
    bool write(live::Control control, int value) override;
    bool set_automatic(live::Control control, bool automatic) override;

private:
    const Device* device_;
};

}  // namespace handspan::drivers::usb
