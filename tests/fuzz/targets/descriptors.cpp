#include <algorithm>

#include "drivers/usb/uvc/probe.h"
#include "tests/fuzz/target.h"
#include "tests/usb/rig/blueprint.h"

namespace handspan::fuzz {
namespace {

namespace uvc = drivers::uvc;

void check_function(const uvc::Function& function) {
    for (const uvc::Format& format : function.formats) {
        require(std::ranges::all_of(format.pixels.name, [](char c) { return c >= ' ' && c <= '~'; }),
                "a format's name can be printed");
        for (const uvc::FrameSize& frame : format.sizes) {
            require(!frame.intervals.empty() && std::ranges::count(frame.intervals, 0) == 0,
                    "a size has intervals, and none is 0");
        }
    }
    for (const uvc::Setting& setting : function.settings) {
        require(setting.packet_bytes > 0 && setting.period > 0, "a setting carries something");
    }
}

void check_negotiation(const uvc::Function& function, uvc::Mode mode, ByteSpan answer) {
    Bytes probe = probe_for(mode, uvc::probe_lengths(function.version)[0]);
    require(agreement_in(probe, mode).has_value(), "a camera that repeats the probe agrees");
    std::ranges::copy(answer.last(std::min(answer.size(), probe.size())), probe.begin());
    const uvc::Agreement agreement =
        agreement_in(probe, mode).value_or(uvc::Agreement{.interval = mode.interval});
    require(agreement.interval > 0, "the agreed interval is not 0");
    mode.interval = agreement.interval;
    for (const int bus_frames_per_second : {1000, 8000}) {
        require(!settings_for(function, mode, agreement.payload_bytes, bus_frames_per_second).empty(),
                "a mode has a setting to try");
    }
}

/// The input's last bytes are also the camera's answer to the probe.
void check_descriptors(ByteSpan input) {
    const uvc::Description description = uvc::describe(input);
    std::ranges::for_each(description.functions, check_function);
    for (const uvc::ModeWish& wish : {uvc::ModeWish(), uvc::ModeWish{.fps = 15}}) {
        const std::vector<uvc::Mode> modes = modes_for(description, wish);
        for (const uvc::Mode& mode : modes) {
            require(fits(mode.layout, mode.size) && mode.interval > 0 && mode.bytes_per_second() > 0,
                    "a mode can be streamed");
        }
        if (!modes.empty()) {
            require(lighter_modes(modes, false).size() < modes.size(), "the lighter modes run out");
            check_negotiation(description.functions.at(modes[0].function), modes[0], input);
        }
    }
}

std::vector<Bytes> descriptors_seeds() {
    const std::vector<tests::Blueprint> cameras = {
        {},
        {.formats = {"MJPG", "NV12", "Y16 "}, .sizes = {{1280, 960}, {6000, 6000}}, .rates = {30, 15, 5}},
        {.formats = {"Y800", "H264"}, .packets = {}, .version = 0x0150, .endpoint_first = true},
        {.formats = {"UYVY", "\x01\x02"}, .packets = {1024, 49152}, .version = 0x0110, .super_speed = true}};
    std::vector<Bytes> seeds(cameras.size());
    std::ranges::transform(cameras, seeds.begin(), &tests::Blueprint::descriptors);
    return seeds;
}

}  // namespace

Target descriptors_target() {
    return {check_descriptors, descriptors_seeds};
}

}  // namespace handspan::fuzz
