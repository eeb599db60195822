#include "drivers/usb/negotiation.h"

#include <algorithm>
#include <cstdint>
#include <optional>

#include "drivers/live/faults.h"
#include "drivers/usb/uvc/alt_settings.h"
#include "drivers/usb/uvc/probe.h"
#include "drivers/usb/video_stream.h"

namespace handspan::drivers::usb {
namespace {

constexpr std::uint8_t probe_selector = 1;
constexpr std::uint8_t commit_selector = 2;
constexpr std::size_t shortest_answer = 26;
constexpr std::size_t longest_header = 255;

/// Asks for the best JPEG quality that the camera has for the mode in `block`, as Linux does. A few cameras
/// do not answer that question, so only MJPEG asks it.
void ask_for_best_quality(const Device& device, Target target, Bytes& block) {
    Bytes maximum(block.size());
    try {
        maximum.resize(device.request(Request::maximum, target, maximum).value_or(0));
    } catch (const CameraError& error) {
        if (error.state() == CameraState::absent) {
            throw;
        }
        return;
    }
    if (Bytes better = uvc::with_quality_of(maximum, block);
        better != block && !device.request(Request::set, target, better)) {
        std::ignore = device.request(Request::set, target, block);
    }
}

std::optional<uvc::NegotiatedFormat> probe(const Device& device, const live::Mode& mode) {
    const Target target = {device.function().streaming_interface, 0, probe_selector};
    for (const std::size_t length : uvc::probe_lengths(device.function().version)) {
        Bytes block = uvc::probe_for(mode, length);
        if (!device.request(Request::set, target, block)) {
            continue;
        }
        if (mode.layout == live::PixelLayout::mjpeg) {
            ask_for_best_quality(device, target, block);
        }
        if (device.request(Request::current, target, block).value_or(0) >= shortest_answer) {
            return uvc::negotiated_format_in(block, mode, device.function().formats);
        }
    }
    return std::nullopt;
}

}  // namespace

std::unique_ptr<live::FrameStream> start_stream(Device& device, live::Mode& mode,
                                                const live::FrameCallbacks& callbacks) {
    std::optional<uvc::NegotiatedFormat> negotiated = probe(device, mode);
    if (!negotiated) {
        throw live::modes_refused(device.camera().name());
    }
    live::Mode agreed = mode;
    agreed.interval = negotiated->interval;
    // A payload never holds more than one frame and a header, even if the camera states a larger size or
    // none.
    const std::size_t most = live::frame_bytes({mode.layout, mode.size}) + longest_header;
    const std::size_t payload =
        negotiated->payload_bytes == 0 ? most : std::min<std::size_t>(negotiated->payload_bytes, most);
    const Target commit = {device.function().streaming_interface, 0, commit_selector};
    for (const uvc::AltSetting& setting : alt_settings_for(
             device.function(), agreed, negotiated->payload_bytes, device.camera().bus_frames_per_second())) {
        if (!device.request(Request::set, commit, negotiated->commit)) {
            throw live::modes_refused(device.camera().name());
        }
        try {
            auto stream = std::make_unique<VideoStream>(
                device, setting, payload, agreed.bytes_per_second(),
                uvc::FrameAssembler(mode.layout, mode.size, callbacks.on_frame, callbacks.on_drop));
            mode = agreed;
            return stream;
        } catch (const CameraError& error) {
            if (error.state() != CameraState::no_bandwidth) {
                throw;
            }
        }
    }
    throw live::no_bandwidth(device.camera());
}

}  // namespace handspan::drivers::usb
