#pragma once

#include <array>
#include <chrono>
#include <cstdint>

#include "drivers/live/modes.h"

namespace handspan::drivers::live {

enum class Control : std::uint8_t { exposure, gain, focus, white_balance, mains };

inline constexpr std::array all_controls = {Control::exposure, Control::gain, Control::focus,
                                            Control::white_balance, Control::mains};

/// The control's key in the settings file, which also gives its unit.
constexpr const char* name_of(Control control) {
    return std::array{"exposure_us", "gain", "focus", "white_balance_k", "mains_hz"}.at(
        static_cast<std::size_t>(control));
}

/// What the settings ask of one control.
struct ControlRequest {
    /// With `lock`, the camera adjusts the control for a moment, and the value that it chose is then fixed.
    enum class Kind : std::uint8_t { automatic, lock, fixed };
    Kind kind = Kind::automatic;
    int value = 0;  ///< Only for `fixed`.
    bool operator==(const ControlRequest&) const = default;
};

class ControlRequests {
public:
    /// The focus is locked by default, because focusing changes a lens's magnification and so the reader's
    /// scale.
    ControlRequests() { (*this)[Control::focus].kind = ControlRequest::Kind::lock; }

    ControlRequest& operator[](Control control) { return requests_.at(static_cast<std::size_t>(control)); }
    bool operator==(const ControlRequests&) const = default;

private:
    std::array<ControlRequest, all_controls.size()> requests_;
};

/// The settings of a live camera, whatever its back end.
struct Options {
    RequestedMode mode;
    bool colour = true;
    /// Forbids falling back to another frame size. It is set when the scale is known, which holds for one
    /// size only.
    bool keep_size = false;
    /// Without a complete frame for this long, the stream is restarted.
    std::chrono::milliseconds stall_time{1500};
    ControlRequests controls;
    bool operator==(const Options&) const = default;
};

}  // namespace handspan::drivers::live
