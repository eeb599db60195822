#pragma once

#include <array>
#include <vector>

#include "drivers/camera.h"
#include "drivers/live/backend.h"
#include "drivers/live/options.h"

namespace handspan::drivers::live {

/// Applies `overrides` to the requests from the settings. A fixed value in the settings is never overridden.
ControlRequests with_overrides(ControlRequests requests, const ControlOverrides& overrides);

/// Sets and tracks the exposure, gain, focus, white balance and mains frequency of an open camera. A missing
/// control is left out, and one that does not answer is tried again. Throws CameraError only if the camera
/// was unplugged.
class Controls {
public:
    /// lock() stores each locked value in `requests` as a fixed one, so that it is restored after a
    /// reconnect.
    Controls(DeviceControls& device, ControlRequests& requests, const CameraLog& log);

    /// Applies the requests that are due. It returns after the first control that does not answer, because
    /// that may have taken seconds.
    void apply();
    /// Whether every control has answered.
    [[nodiscard]] bool is_applied() const;
    [[nodiscard]] bool any_to_lock() const;
    /// Fixes each control whose request is `lock` at its current value.
    void lock();
    /// Reads the current values. A fixed one that has changed is due to be applied again.
    void refresh();
    [[nodiscard]] std::vector<ControlStatus> status() const;

private:
    struct Entry {
        Control control{};
        ControlStatus status;
        int step = 1;
        bool has_answered = false;
        int failures = 0;
        Clock::time_point due;  ///< When its request is to be applied; the maximum once that has worked.
    };

    /// Returns false, and schedules another try, if the camera did not answer.
    bool attempt(Entry& entry, void (Controls::*action)(Entry&));
    void apply_request(Entry& entry);
    void read_range(Entry& entry) const;
    void lock_value(Entry& entry);
    void read_value(Entry& entry);
    void fix(Entry& entry, int value) const;
    void retry_later(Entry& entry, const char* problem) const;

    DeviceControls* device_;
    ControlRequests* requests_;
    const CameraLog* log_;
    std::array<Entry, all_controls.size()> entries_;
};

}  // namespace handspan::drivers::live
