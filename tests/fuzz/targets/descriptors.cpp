#include <algorithm>
#include <vector>

#include "drivers/usb/uvc/alt_settings.h"
#include "drivers/usb/uvc/probe.h"
#include "tests/fuzz/target.h"
#include "tests/usb/rig/camera_descriptors.h"

namespace handspan::fuzz {
namespace {

namespace live = drivers::live;
namespace uvc = drivers::uvc;

void check_function(const uvc::Function& function) {
    for (const live::Format& format : function.formats) {
        require(std::ranges::all_of(format.pixels.name, [](char c) { return c >= ' ' && c <= '~'; }),
                "a format's name can be printed");
        for (const live::FrameSize& frame : format.sizes) {
            require(!frame.intervals.empty() && std::ranges::count(frame.intervals, 0) == 0,
                    "a size has intervals, and none is 0");
        }
    }
    for (const uvc::AltSetting& setting : function.settings) {
        require(setting.packet_bytes > 0 && setting.period > 0, "a setting carries something");
    }
}

void check_negotiation(const uvc::Function& function, live::Mode mode, ByteSpan answer) {
    Bytes probe = uvc::probe_for(mode, uvc::probe_lengths(function.version)[0]);
    require(uvc::negotiated_format_in(probe, mode, function.formats).has_value(),
            "a camera that repeats the probe agrees");
    std::ranges::copy(answer.last(std::min(answer.size(), probe.size())), probe.begin());
    const uvc::NegotiatedFormat negotiated = uvc::negotiated_format_in(probe, mode, function.formats)
                                                 .value_or(uvc::NegotiatedFormat{.interval = mode.interval});
    require(negotiated.interval > 0, "the agreed interval is not 0");
    mode.interval = negotiated.interval;
    for (const int bus_frames_per_second : {1000, 8000}) {
        require(!alt_settings_for(function, mode, negotiated.payload_bytes, bus_frames_per_second).empty(),
                "a mode has a setting to try");
    }
}

/// The input's last bytes are also the camera's answer to the probe.
void check_descriptors(ByteSpan input) {
    const uvc::Description description = uvc::describe(input);
    std::ranges::for_each(description.functions, check_function);
    for (const live::RequestedMode& request : {live::RequestedMode(), live::RequestedMode{.fps = 15}}) {
        const std::vector<live::Mode> modes = ranked_modes(streamable_formats(description), request);
        for (const live::Mode& mode : modes) {
            require(fits(mode.layout, mode.size) && mode.interval > 0 && mode.bytes_per_second() > 0,
                    "a mode can be streamed");
        }
        if (!modes.empty()) {
            require(lower_bandwidth_modes(modes, false).size() < modes.size(), "the fallback modes run out");
            check_negotiation(description.functions.at(modes[0].function), modes[0], input);
        }
    }
}

std::vector<Bytes> descriptors_seeds() {
    const std::vector<tests::CameraDescriptors> cameras = {
        {},
        {.formats = {"MJPG", "NV12", "Y16 "}, .sizes = {{1280, 960}, {6000, 6000}}, .rates = {30, 15, 5}},
        {.formats = {"Y800", "H264"}, .packets = {}, .version = 0x0150, .endpoint_first = true},
        {.formats = {"UYVY", "\x01\x02"}, .packets = {1024, 49152}, .version = 0x0110, .super_speed = true}};
    std::vector<Bytes> seeds(cameras.size());
    std::ranges::transform(cameras, seeds.begin(), &tests::CameraDescriptors::bytes);
    return seeds;
}

}  // namespace

Target descriptors_target() {
    return {check_descriptors, descriptors_seeds};
}

}  // namespace handspan::fuzz
