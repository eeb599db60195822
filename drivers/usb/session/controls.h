#pragma once

#include "drivers/usb/bus/device.h"
#include "drivers/usb/options.h"

namespace handspan::drivers::usb {

/// The settings' wishes, with `held` in place of those that are not numbers.
ControlWishes overlaid(ControlWishes wishes, const ControlOverrides& held);

/// Exposure, gain, focus, white balance and mains frequency of an open camera. A control that is missing or
/// does not answer is left out. Throws only when the camera has gone.
class Controls {
public:
    struct Kind;

    /// Applies the wishes. A lock that is taken becomes a fixed value in `wishes`, and so outlasts this
    /// object.
    Controls(const Device& device, ControlWishes& wishes, const CameraLog& log);

    [[nodiscard]] bool any_to_lock() const;
    /// Holds the controls that are to be locked at their present values.
    void lock();
    /// Reads again what the camera changes by itself.
    void refresh();
    [[nodiscard]] std::vector<ControlStatus> status() const;

private:
    struct Present {
        const Kind* kind;
        ControlStatus status;
        int step = 1;
    };

    void add(const Kind& kind);
    void hold(Present& control, int value) const;
    [[nodiscard]] bool set_automatic(const Kind& kind, bool automatic) const;
    [[nodiscard]] std::optional<int> read(const Kind& kind, Request request) const;
    [[nodiscard]] std::optional<int> exchange(const Kind& kind, std::uint8_t selector, std::size_t size,
                                              Request request, int value = 0) const;

    const Device* device_;
    ControlWishes* wishes_;
    const CameraLog* log_;
    std::vector<Present> present_;
};

}  // namespace handspan::drivers::usb
