#include "drivers/usb/session/negotiation.h"

#include "drivers/usb/uvc/probe.h"

namespace handspan::drivers::usb {
namespace {

constexpr std::uint8_t probe_selector = 1;
constexpr std::uint8_t commit_selector = 2;
constexpr std::size_t shortest_answer = 26;
constexpr std::size_t longest_header = 255;
/// Bounds the time spent on a camera that lists hundreds of sizes and takes none.
constexpr int max_refusals = 8;

std::optional<uvc::Agreement> probe(const Device& device, const uvc::Mode& mode) {
    const Target target = {device.function().streaming_interface, 0, probe_selector};
    for (const std::size_t length : uvc::probe_lengths(device.function().version)) {
        Bytes block = probe_for(mode, length);
        if (device.request(Request::set, target, block) &&
            device.request(Request::current, target, block).value_or(0) >= shortest_answer) {
            return agreement_in(block, mode);
        }
    }
    return std::nullopt;
}

/// Null if the bus has no room. Throws no_format if the camera refuses.
std::unique_ptr<VideoStream> try_mode(Device& device, uvc::Mode& mode, const MakeAssembler& make_assembler) {
    std::optional<uvc::Agreement> agreement = probe(device, mode);
    if (!agreement) {
        throw modes_refused(device.camera());
    }
    uvc::Mode agreed = mode;
    agreed.interval = agreement->interval;
    // A payload holds at most a frame, whatever the camera says, and unless it says less.
    const std::size_t most = frame_bytes(mode.layout, mode.size) + longest_header;
    const std::size_t payload =
        agreement->payload_bytes == 0 ? most : std::min<std::size_t>(agreement->payload_bytes, most);
    const Target commit = {device.function().streaming_interface, 0, commit_selector};
    for (const uvc::Setting& setting : settings_for(device.function(), agreed, agreement->payload_bytes,
                                                    device.camera().bus_frames_per_second())) {
        if (!device.request(Request::set, commit, agreement->commit)) {
            throw modes_refused(device.camera());
        }
        try {
            auto stream = std::make_unique<VideoStream>(device, setting, payload, make_assembler(mode));
            mode = agreed;
            return stream;
        } catch (const CameraError& error) {
            if (error.state() != CameraState::no_bandwidth) {
                throw;
            }
        }
    }
    return nullptr;
}

}  // namespace

std::unique_ptr<VideoStream> start_stream(Device& device, std::vector<uvc::Mode>& modes, bool keep_size,
                                          const MakeAssembler& make_assembler, const CameraLog& log) {
    for (int refusals = 0; !modes.empty();) {
        const uvc::Mode mode = modes[0];
        try {
            if (auto stream = try_mode(device, modes[0], make_assembler)) {
                return stream;
            }
            log.warning("the bus has too little bandwidth for " + text_of(mode));
            modes = lighter_modes(modes, keep_size);
        } catch (const CameraError& error) {
            std::erase_if(modes, [&](const uvc::Mode& other) {
                return other.size == mode.size ? other.format_index == mode.format_index : keep_size;
            });
            if (error.state() != CameraState::no_format || modes.empty() || ++refusals == max_refusals) {
                throw;
            }
            log.warning("the camera refuses " + text_of(mode));
        }
    }
    throw no_bandwidth(device.camera());
}

}  // namespace handspan::drivers::usb
