#include "drivers/live/faults.h"

#include <fmt/format.h>

#include <string_view>

namespace handspan::drivers::live {

CameraError unplugged(std::string_view camera) {
    return {CameraState::absent,
            fmt::format("{} was unplugged. Plug it in or check its cable, and it is picked up by itself.",
                        camera)};
}

CameraError in_use(std::string_view camera, std::string_view node) {
    return {CameraState::in_use,
            fmt::format("{} is in use by another program. Stop that program; `fuser -v {}` names it.", camera,
                        node)};
}

CameraError no_usable_format(std::string_view camera) {
    return {CameraState::no_format, fmt::format("{} offers no usable format. Use a camera that offers {}.",
                                                camera, decodable_names())};
}

CameraError no_requested_mode(std::string_view camera, const RequestedMode& request) {
    return {CameraState::no_format, fmt::format("{} has no usable format with {}. Change these under "
                                                "[camera]; `handspan cameras` lists its modes.",
                                                camera, text_of(request))};
}

CameraError modes_refused(std::string_view camera) {
    return {CameraState::no_format,
            fmt::format("{} refuses the formats and sizes that were tried, though it lists them. Set others "
                        "under [camera]; `handspan cameras` lists its modes.",
                        camera)};
}

CameraError no_bandwidth(const UsbIdentity& camera) {
    return {
        CameraState::no_bandwidth,
        fmt::format("The USB bus has too little bandwidth for {} (its link has {} Mbit/s). Give it a port of "
                    "its own, without a hub, or set a smaller size or format MJPG under [camera].",
                    camera.name(), camera.megabits_per_second)};
}

CameraError failing(std::string_view camera, std::string_view symptom) {
    return {CameraState::failing, fmt::format("{} {}. The service keeps trying. If this stays, check the "
                                              "cable and the power, or replace the camera.",
                                              camera, symptom)};
}

CameraError frozen(std::string_view camera) {
    return {
        CameraState::failing,
        fmt::format("{} is frozen: it repeats one frame, byte for byte. Restart the camera, or the program "
                    "that supplies the frames. It is used again when the picture changes.",
                    camera)};
}

}  // namespace handspan::drivers::live
