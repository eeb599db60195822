#pragma once

#include <optional>

#include "drivers/live/backend.h"
#include "drivers/usb/bus/device.h"
#include "drivers/usb/status_endpoint.h"

namespace handspan::drivers::usb {

/// Where a UVC camera has one value.
struct ControlAddress {
    uvc::Unit uvc::Function::* unit = nullptr;
    int bit = 0;  ///< The bit of the unit's bmControls that says whether the camera has it.
    std::uint8_t selector = 0;
    std::size_t size = 1;  ///< In bytes.
};

/// Reads and writes a camera's controls through requests to its camera terminal and its processing unit.
class UvcControls : public live::DeviceControls {
public:
    explicit UvcControls(Device& device) : device_(&device), status_(device) {}

    std::optional<int> read(live::Control control, live::ControlQuery query) override;
    bool write(live::Control control, int value) override;
    bool set_automatic(live::Control control, bool automatic) override;

private:
    /// Sends `value` or reads one. Returns nothing if the camera lacks the control or refuses.
    [[nodiscard]] std::optional<int> request(const ControlAddress& address, Request request,
                                             int value = 0) const;
    [[nodiscard]] bool is_asynchronous(const ControlAddress& address) const;
    /// Returns when the camera has carried the change out.
    bool set(const ControlAddress& address, int value);

    const Device* device_;
    StatusEndpoint status_;
    /// False once the camera has failed to report the end of an asynchronous change.
    bool reports_changes_ = true;
};

}  // namespace handspan::drivers::usb
