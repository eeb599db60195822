#include "drivers/usb/uvc_controls.h"

#include <algorithm>
#include <array>
#include <cstdint>

#include "drivers/live/control_units.h"
#include "drivers/usb/uvc/fields.h"

namespace handspan::drivers::usb {
namespace {

struct UvcControl {
    ControlAddress value;
    std::optional<ControlAddress> automatic_mode;
};

constexpr auto terminal = &uvc::Function::camera_terminal;
constexpr auto processing = &uvc::Function::processing_unit;

/// Indexed by live::Control.
constexpr std::array<UvcControl, live::all_controls.size()> uvc_controls = {{
    {{terminal, 3, 0x04, 4}, ControlAddress{terminal, 1, 0x02}},       // Exposure.
    {{processing, 9, 0x04, 2}},                                        // Gain.
    {{terminal, 5, 0x06, 2}, ControlAddress{terminal, 17, 0x08}},      // Focus.
    {{processing, 6, 0x0A, 2}, ControlAddress{processing, 12, 0x0B}},  // White balance.
    {{processing, 10, 0x05, 1}},                                       // Mains frequency.
}};

/// UVC has two automatic and two manual exposure modes, and a camera supports only some of them. The more
/// common mode of each pair comes first.
constexpr std::array automatic_exposure_modes = {8, 2};
constexpr std::array manual_exposure_modes = {1, 4};

const UvcControl& uvc_control(live::Control control) {
    return uvc_controls.at(static_cast<std::size_t>(control));
}

/// Whether the camera has just refused a request only because it is not ready, by its request error code.
bool is_not_ready(const Device& device) {
    constexpr std::uint8_t error_code_selector = 2;
    constexpr std::uint8_t not_ready = 1;
    constexpr std::uint8_t no_power = 3;
    Bytes code(1);
    return device.request(Request::current, {device.function().control_interface, 0, error_code_selector},
                          code) &&
           (code[0] == not_ready || code[0] == no_power);
}

}  // namespace

std::optional<int> UvcControls::request(const ControlAddress& address, Request request, int value) const {
    const uvc::Function& function = device_->function();
    const uvc::Unit& unit = function.*address.unit;
    if ((unit.controls >> address.bit & 1) == 0) {
        return std::nullopt;
    }
    Bytes data(request == Request::info ? 1 : address.size);
    uvc::set_field(data, 0, data.size(), value);
    try {
        if (device_->request(request, {function.control_interface, unit.id, address.selector}, data)
                .value_or(0) > 0) {
            return std::min<std::uint32_t>(uvc::field(data, 0, data.size()), INT32_MAX);
        }
        if (!is_not_ready(*device_)) {
            return std::nullopt;
        }
    } catch (const CameraError& error) {
        if (error.state() == CameraState::absent) {
            throw;
        }
    }
    throw live::ControlUnanswered();
}

bool UvcControls::is_asynchronous(const ControlAddress& address) const try {
    constexpr int asynchronous = 0x10;
    return (request(address, Request::info).value_or(0) & asynchronous) != 0;
} catch (const live::ControlUnanswered&) {
    return false;
}

bool UvcControls::set(const ControlAddress& address, int value) {
    constexpr std::chrono::seconds longest_change{5};
    const uvc::Function& function = device_->function();
    const bool awaits_report = reports_changes_ && function.status_endpoint != 0 &&
                               is_asynchronous(address) && request(address, Request::current) != value;
    status_.expect_report({function.control_interface, (function.*address.unit).id, address.selector});
    if (!request(address, Request::set, value)) {
        return false;
    }
    const std::optional<bool> outcome = awaits_report ? status_.await_report(longest_change) : true;
    reports_changes_ = reports_changes_ && outcome;
    return outcome.value_or(true);
}

std::optional<int> UvcControls::read(live::Control control, live::ControlQuery query) {
    constexpr std::array requests = {Request::current, Request::minimum, Request::maximum, Request::step};
    const UvcControl& target = uvc_control(control);
    const std::optional<int> value = request(target.value, requests.at(static_cast<std::size_t>(query)));
    if (query == live::ControlQuery::step) {
        // Whatever the camera answers, no step is finer than its unit.
        return live::from_camera_units(control, std::max(value.value_or(1), 1));
    }
    return value ? live::from_camera_units(control, *value) : std::nullopt;
}

bool UvcControls::write(live::Control control, int value) {
    return set(uvc_control(control).value, live::in_camera_units(control, value));
}

bool UvcControls::set_automatic(live::Control control, bool automatic) {
    const std::optional<ControlAddress>& address = uvc_control(control).automatic_mode;
    const auto set_mode = [&](int mode) { return address && set(*address, mode); };
    if (control == live::Control::exposure) {
        return std::ranges::any_of(automatic ? automatic_exposure_modes : manual_exposure_modes, set_mode);
    }
    return set_mode(automatic ? 1 : 0);
}

}  // namespace handspan::drivers::usb
