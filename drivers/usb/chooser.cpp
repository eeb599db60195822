#include "drivers/usb/chooser.h"

#include <algorithm>

namespace handspan::drivers::usb {

Attached Chooser::choose(const std::vector<Attached>& cameras) {
    // A camera that is plugged in anew may be meant as the replacement.
    std::erase_if(bystanders_, [&](const std::string& identity) {
        return std::ranges::count(cameras, identity, &Attached::identity) == 0;
    });
    const auto is_meant = [&](const Attached& camera) {
        return spec_.usb_id.value_or(camera.id) == camera.id &&
               (spec_.serial.empty() || spec_.serial == camera.serial) &&
               std::ranges::count(bystanders_, camera.identity()) == 0;
    };
    const auto chosen = std::ranges::find_if(cameras, [&](const Attached& camera) {
        return is_meant(camera) && !modes_for(camera.description, wish_).empty();
    });
    if (chosen != cameras.end()) {
        bystanders_.clear();
        for (const Attached& other : cameras) {
            if (other.port != chosen->port) {
                bystanders_.push_back(other.identity());
            }
        }
        return *chosen;
    }
    if (const auto unusable = std::ranges::find_if(cameras, is_meant); unusable != cameras.end()) {
        throw no_format(*unusable, wish_);
    }
    const std::string serial = spec_.serial.empty() ? "" : " with serial number " + spec_.serial;
    throw none_attached(spec_.usb_id ? text_of(*spec_.usb_id) + serial : "", cameras);
}

}  // namespace handspan::drivers::usb
