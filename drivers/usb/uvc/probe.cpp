#include "drivers/usb/uvc/probe.h"

#include <algorithm>
#include <cstdint>
#include <optional>

#include "drivers/usb/uvc/fields.h"

namespace handspan::drivers::uvc {
namespace {

constexpr std::size_t hint_at = 0;
constexpr std::size_t format_at = 2;
constexpr std::size_t frame_at = 3;
constexpr std::size_t interval_at = 4;
constexpr std::size_t quality_at = 12;
constexpr std::size_t payload_at = 22;
constexpr std::uint32_t keep_interval = 1;

void state_mode(Bytes& probe, const live::Mode& mode, live::Interval interval) {
    set_field(probe, hint_at, 2, keep_interval);
    set_field(probe, format_at, 1, mode.format_index);
    set_field(probe, frame_at, 1, mode.frame_index);
    set_field(probe, interval_at, 4, interval);
}

}  // namespace

std::array<std::size_t, 4> probe_lengths(std::uint16_t version) {
    if (version >= 0x0150) {
        return {48, 48, 34, 26};
    }
    if (version >= 0x0110) {
        return {34, 34, 26, 48};
    }
    return {26, 26, 34, 48};
}

Bytes probe_for(const live::Mode& mode, std::size_t length) {
    Bytes probe(length);
    state_mode(probe, mode, mode.interval);
    return probe;
}

Bytes with_quality_of(ByteSpan maximum, Bytes probe) {
    // Some cameras answer with nothing but the quality.
    set_field(probe, quality_at, 2, field(maximum, maximum.size() == 2 ? 0 : quality_at, 2));
    return probe;
}

std::optional<NegotiatedFormat> negotiated_format_in(Bytes answer, const live::Mode& mode,
                                                     std::span<const live::Format> formats) {
    const std::uint32_t format = field(answer, format_at);
    const std::uint32_t frame = field(answer, frame_at);
    // Some capture devices put the format one byte early, in the reserved half of bmHint.
    const bool format_agrees = format == mode.format_index ||
                               field(answer, hint_at + 1) == mode.format_index ||
                               std::ranges::count(formats, format, &live::Format::index) == 0;
    const bool frame_agrees =
        frame == mode.frame_index || std::ranges::none_of(formats, [&](const live::Format& listed) {
            return listed.index == mode.format_index &&
                   std::ranges::count(listed.sizes, frame, &live::FrameSize::index) > 0;
        });
    if (!format_agrees || !frame_agrees) {
        return std::nullopt;
    }
    const live::Interval offered = field(answer, interval_at, 4);
    const live::Interval interval = offered != 0 ? offered : mode.interval;
    state_mode(answer, mode, interval);
    return NegotiatedFormat{answer, interval, field(answer, payload_at, 4)};
}

}  // namespace handspan::drivers::uvc
