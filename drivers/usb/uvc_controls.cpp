#include "drivers/usb/uvc_controls.h"

#include <algorithm>
#include <array>
#include <cstdint>

#include "drivers/usb/uvc/fields.h"

namespace handspan::drivers::usb {
namespace {

/// Where a UVC camera has one value.
struct ControlAddress {
    uvc::Unit uvc::Function::* unit = nullptr;
    int bit = 0;  ///< The bit of the unit's bmControls that says whether the camera has it.
    std::uint8_t selector = 0;
    std::size_t size = 1;  ///< In bytes.
};

struct UvcControl {
    ControlAddress value;
    std::optional<ControlAddress> automatic_mode;
    int scale = 1;  ///< How many units of the settings file make one unit of the camera.
};

constexpr auto terminal = &uvc::Function::camera_terminal;
constexpr auto processing = &uvc::Function::processing_unit;

/// Indexed by live::Control.
constexpr std::array<UvcControl, live::all_controls.size()> uvc_controls = {{
    {{terminal, 3, 0x04, 4}, ControlAddress{terminal, 1, 0x02}, 100},  // Exposure.
    {{processing, 9, 0x04, 2}},                                        // Gain.
    {{terminal, 5, 0x06, 2}, ControlAddress{terminal, 17, 0x08}},      // Focus.
    {{processing, 6, 0x0A, 2}, ControlAddress{processing, 12, 0x0B}},  // White balance.
    {{processing, 10, 0x05, 1}},                                       // Mains frequency.
}};

/// UVC has two automatic and two manual exposure modes, and a camera supports only some of them. The more
/// common mode of each pair comes first.
constexpr std::array automatic_exposure_modes = {8, 2};
constexpr std::array manual_exposure_modes = {1, 4};

/// Indexed by the camera's code. Code 3 means that the camera detects the frequency itself.
constexpr std::array mains_frequencies = {0, 50, 60};
/// Keeps a value within an int after scaling.
constexpr int max_camera_value = 20'000'000;

const UvcControl& uvc_control(live::Control control) {
    return uvc_controls.at(static_cast<std::size_t>(control));
}

/// Sends `value` or reads one. Returns nothing if the camera lacks the control, refuses or does not answer.
std::optional<int> request_control(const Device& device, const ControlAddress& address, Request request,
                                   int value = 0) {
    const uvc::Function& function = device.function();
    const uvc::Unit& unit = function.*address.unit;
    if ((unit.controls >> address.bit & 1) == 0) {
        return std::nullopt;
    }
    Bytes data(address.size);
    uvc::set_field(data, 0, address.size, value);
    try {
        if (device.request(request, {function.control_interface, unit.id, address.selector}, data)
                .value_or(0) > 0) {
            return std::min<std::uint32_t>(uvc::field(data, 0, address.size), max_camera_value);
        }
    } catch (const CameraError& error) {
        if (error.state() == CameraState::absent) {
            throw;
        }
    }
    return std::nullopt;
}

}  // namespace

std::optional<int> UvcControls::read(live::Control control, live::ControlQuery query) {
    constexpr std::array requests = {Request::current, Request::minimum, Request::maximum, Request::step};
    const UvcControl& target = uvc_control(control);
    const std::optional<int> value =
        request_control(*device_, target.value, requests.at(static_cast<std::size_t>(query)));
    if (query == live::ControlQuery::step) {
        // Whatever the camera answers, no step is finer than its unit.
        return std::max(value.value_or(1), 1) * target.scale;
    }
    if (!value || (control == live::Control::mains && *value >= std::ssize(mains_frequencies))) {
        return std::nullopt;
    }
    return control == live::Control::mains ? mains_frequencies.at(*value) : *value * target.scale;
}

bool UvcControls::write(live::Control control, int value) {
    const UvcControl& target = uvc_control(control);
    const int code =
        control == live::Control::mains
            ? static_cast<int>(std::ranges::find(mains_frequencies, value) - mains_frequencies.begin())
            : value / target.scale;
    return request_control(*device_, target.value, Request::set, code).has_value();
}

bool UvcControls::set_automatic(live::Control control, bool automatic) {
    const std::optional<ControlAddress>& address = uvc_control(control).automatic_mode;
    const auto set = [&](int mode) {
        return address && request_control(*device_, *address, Request::set, mode).has_value();
    };
    if (control == live::Control::exposure) {
        return std::ranges::any_of(automatic ? automatic_exposure_modes : manual_exposure_modes, set);
    }
    return set(automatic ? 1 : 0);
}

}  // namespace handspan::drivers::usb
