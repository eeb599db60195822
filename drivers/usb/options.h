#pragma once

#include <array>
#include <chrono>

#include "drivers/usb/uvc/modes.h"

namespace handspan::drivers::usb {

enum class Control : std::uint8_t { exposure, gain, focus, white_balance, mains };
constexpr std::size_t control_count = 5;

struct ControlWish {
    /// A lock lets the camera settle once, and holds what it chose.
    enum class Kind : std::uint8_t { automatic, lock, fixed };
    Kind kind = Kind::automatic;
    int value = 0;  ///< In the unit that the setting's name gives.
    bool operator==(const ControlWish&) const = default;
};

class ControlWishes {
public:
    /// Focusing changes a lens's magnification, and with it the reader's scale.
    ControlWishes() { (*this)[Control::focus].kind = ControlWish::Kind::lock; }

    ControlWish& operator[](Control control) { return wishes_.at(static_cast<std::size_t>(control)); }
    bool operator==(const ControlWishes&) const = default;

private:
    std::array<ControlWish, control_count> wishes_;
};

struct Options {
    uvc::ModeWish mode;
    bool colour = true;
    /// Set where a scale is known, which holds for one size only.
    bool keep_size = false;
    /// Without a whole frame for this long, the stream is restarted.
    std::chrono::milliseconds stall_time{1500};
    ControlWishes controls;
    bool operator==(const Options&) const = default;
};

}  // namespace handspan::drivers::usb
