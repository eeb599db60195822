#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "base/bytes.h"
#include "drivers/live/modes.h"

// UVC's probe and commit control: the block of bytes with which host and camera negotiate a mode.
namespace handspan::drivers::uvc {

/// The lengths of the block to try, in order. The length that belongs to the camera's bcdUVC comes twice,
/// because a camera may stall once. The other lengths follow, for a camera that misstates its version.
std::array<std::size_t, 4> probe_lengths(std::uint16_t version);

Bytes probe_for(const live::Mode& mode, std::size_t length);

/// The probe with the wCompQuality of the camera's answer to GET_MAX.
Bytes with_quality_of(ByteSpan maximum, Bytes probe);

struct NegotiatedFormat {
    Bytes commit;  ///< The block to send to the commit control.
    live::Interval interval = 0;
    std::uint32_t payload_bytes = 0;  ///< dwMaxPayloadTransferSize; 0 if the camera does not state it.
};

/// Reads the camera's answer to a probe; empty if the camera insists on another of its `formats` or sizes. An
/// index that names none of them is ignored, as is the frame size in bytes, because cameras misstate both.
std::optional<NegotiatedFormat> negotiated_format_in(Bytes answer, const live::Mode& mode,
                                                     std::span<const live::Format> formats);

}  // namespace handspan::drivers::uvc
