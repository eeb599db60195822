#include "drivers/usb/camera_selector.h"

#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <vector>

#include "drivers/live/faults.h"
#include "drivers/usb/bus/faults.h"

namespace handspan::drivers::usb {

AttachedCamera CameraSelector::select(const std::vector<AttachedCamera>& cameras,
                                      const live::RequestedMode& request) {
    // An excluded camera that is unplugged and plugged in again may be meant as the replacement for ours.
    std::erase_if(excluded_, [&](const std::string& identity) {
        return std::ranges::count(cameras, identity, &AttachedCamera::port_identity) == 0;
    });
    const auto matches = [&](const AttachedCamera& camera) {
        return spec_.usb_id.value_or(camera.id) == camera.id &&
               (spec_.serial.empty() || spec_.serial == camera.serial) &&
               std::ranges::count(excluded_, camera.port_identity()) == 0;
    };
    const auto chosen = std::ranges::find_if(cameras, [&](const AttachedCamera& camera) {
        return matches(camera) && !modes_for(camera.description, request).empty();
    });
    if (chosen != cameras.end()) {
        excluded_.clear();
        for (const AttachedCamera& other : cameras) {
            if (other.port != chosen->port) {
                excluded_.push_back(other.port_identity());
            }
        }
        return *chosen;
    }
    if (const auto unusable = std::ranges::find_if(cameras, matches); unusable != cameras.end()) {
        throw modes_for(unusable->description, {}).empty()
            ? live::no_usable_format(unusable->name())
            : live::no_requested_mode(unusable->name(), request);
    }
    const std::string serial =
        spec_.serial.empty() ? "" : fmt::format(" with serial number {}", spec_.serial);
    throw none_attached(spec_.usb_id ? text_of(*spec_.usb_id) + serial : "", cameras);
}

}  // namespace handspan::drivers::usb
