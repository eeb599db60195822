#pragma once

#include <array>

#include "drivers/usb/uvc/modes.h"

// The block of bytes in which host and camera agree on a mode.
namespace handspan::drivers::uvc {

/// The length for a bcdUVC, twice because a camera may stall once; then the others, for one that misstates
/// its version.
std::array<std::size_t, 4> probe_lengths(std::uint16_t version);

Bytes probe_for(const Mode& mode, std::size_t length);

struct Agreement {
    Bytes commit;
    Interval interval = 0;
    std::uint32_t payload_bytes = 0;  ///< 0 if the camera does not say. Its frame size is never believed.
};

/// Reads the camera's answer to a probe; empty if it insists on another format or size.
std::optional<Agreement> agreement_in(Bytes answer, const Mode& mode);

}  // namespace handspan::drivers::uvc
