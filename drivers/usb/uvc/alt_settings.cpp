#include "drivers/usb/uvc/alt_settings.h"

#include <algorithm>

namespace handspan::drivers::uvc {
namespace {

constexpr std::uint32_t usual_header_bytes = 12;

}  // namespace

std::vector<AltSetting> alt_settings_for(const Function& function, const live::Mode& mode,
                                         std::uint32_t payload_bytes, int bus_frames_per_second) {
    std::vector<AltSetting> settings = function.settings;
    if (const auto bulk = std::ranges::find(settings, true, &AltSetting::bulk); bulk != settings.end()) {
        return {*bulk};
    }
    const auto carries_mode = [&](const AltSetting& setting) {
        const double data_bytes = static_cast<double>(setting.packet_bytes) - usual_header_bytes;
        return data_bytes * bus_frames_per_second / setting.period >= mode.bytes_per_second();
    };
    std::ranges::stable_sort(settings, {}, &AltSetting::packet_bytes);
    const auto first = std::ranges::find_if(settings, [&](const AltSetting& setting) {
        // Our figure for MJPEG's bandwidth is only an estimate, so there the camera's own payload size
        // decides.
        const bool certain = mode.layout != live::PixelLayout::mjpeg || payload_bytes == 0;
        return setting.packet_bytes >= payload_bytes && (!certain || carries_mode(setting));
    });
    settings.erase(first == settings.end() ? first : first + 1, settings.end());
    std::ranges::reverse(settings);
    if (!settings.empty()) {
        settings.erase(std::find_if_not(settings.begin() + 1, settings.end(), carries_mode), settings.end());
    }
    return settings;
}

}  // namespace handspan::drivers::uvc
