#pragma once

#include <vector>

#include "drivers/camera.h"
#include "drivers/live/backend.h"
#include "drivers/live/options.h"

namespace handspan::drivers::live {

/// Applies `overrides` to the requests from the settings. A fixed value in the settings is never overridden.
ControlRequests with_overrides(ControlRequests requests, const ControlOverrides& overrides);

/// Sets and tracks the exposure, gain, focus, white balance and mains frequency of an open camera. A control
/// that is missing or does not answer is left out. Throws CameraError only if the camera was unplugged.
class Controls {
public:
    /// Applies the requests. lock() later stores each locked value in `requests` as a fixed one, so that it
    /// is restored after a reconnect.
    Controls(DeviceControls& device, ControlRequests& requests, const CameraLog& log);

    [[nodiscard]] bool any_to_lock() const;
    /// Fixes each control whose request is `lock` at its current value.
    void lock();
    /// Reads the current values of the controls that the camera adjusts by itself.
    void refresh();
    [[nodiscard]] std::vector<ControlStatus> status() const;

private:
    /// A control that this camera has.
    struct Entry {
        Control control;
        ControlStatus status;
        int step = 1;
    };

    void add(Control control);
    void fix(Entry& entry, int value) const;

    DeviceControls* device_;
    ControlRequests* requests_;
    const CameraLog* log_;
    std::vector<Entry> entries_;
};

}  // namespace handspan::drivers::live
