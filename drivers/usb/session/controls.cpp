#include "drivers/usb/session/controls.h"

#include <algorithm>

#include "drivers/usb/uvc/fields.h"

namespace handspan::drivers::usb {

struct Controls::Kind {
    Control control;
    const char* name;  ///< As in the settings.
    uvc::Unit uvc::Function::* unit;
    int bit;  ///< In the unit's bmControls.
    std::uint8_t selector;
    std::size_t size;
    int scale = 1;  ///< Our units in one of the camera's.
    int automatic_bit = 0;
    std::uint8_t automatic_selector = 0;  ///< 0 if it has no automatic mode.
};

namespace {

constexpr auto terminal = &uvc::Function::camera_terminal;
constexpr auto processing = &uvc::Function::processing_unit;

constexpr std::array<Controls::Kind, control_count> control_kinds = {{
    {Control::exposure, "exposure_us", terminal, 3, 0x04, 4, 100, 1, 0x02},
    {Control::gain, "gain", processing, 9, 0x04, 2},
    {Control::focus, "focus", terminal, 5, 0x06, 2, 1, 17, 0x08},
    {Control::white_balance, "white_balance_k", processing, 6, 0x0A, 2, 1, 12, 0x0B},
    {Control::mains, "mains_hz", processing, 10, 0x05, 1},
}};

/// Exposure has four modes, of which a camera takes some. The usual one is first.
constexpr std::array automatic_exposure_modes = {8, 2};
constexpr std::array manual_exposure_modes = {1, 4};

/// By the camera's code. Code 3 leaves it to the camera.
constexpr std::array mains_frequencies = {0, 50, 60};
constexpr int max_camera_value = 20'000'000;

bool has_bit(const uvc::Unit& unit, int bit) {
    return (unit.controls >> bit & 1) != 0;
}

int camera_value(const Controls::Kind& kind, int value) {
    return kind.control == Control::mains
               ? static_cast<int>(std::ranges::find(mains_frequencies, value) - mains_frequencies.begin())
               : value / kind.scale;
}

}  // namespace

ControlWishes overlaid(ControlWishes wishes, const ControlOverrides& held) {
    for (const Controls::Kind& kind : control_kinds) {
        ControlWish& wish = wishes[kind.control];
        if (wish.kind == ControlWish::Kind::fixed || kind.control == Control::mains) {
            continue;
        }
        if (const auto value = held.values.find(kind.name); value != held.values.end()) {
            wish = {ControlWish::Kind::fixed, value->second};
        } else if (held.lock_others) {
            wish.kind = ControlWish::Kind::lock;
        }
    }
    return wishes;
}

Controls::Controls(const Device& device, ControlWishes& wishes, const CameraLog& log)
    : device_(&device), wishes_(&wishes), log_(&log) {
    for (const Kind& kind : control_kinds) {
        add(kind);
    }
}

void Controls::add(const Kind& kind) {
    const ControlWish wish = (*wishes_)[kind.control];
    const bool fixed = wish.kind == ControlWish::Kind::fixed;
    const bool automatic = !fixed && set_automatic(kind, true);
    Present control = {&kind, {kind.name, read(kind, Request::current)}};
    control.status.automatic = automatic;
    if (control.status.value && kind.control != Control::mains) {
        control.status.min = read(kind, Request::minimum);
        control.status.max = read(kind, Request::maximum);
        control.step = std::max(read(kind, Request::step).value_or(0), kind.scale);
    }
    if (fixed) {
        hold(control, wish.value);
    }
    if (control.status.value || automatic) {
        present_.push_back(control);
    }
}

bool Controls::any_to_lock() const {
    return std::ranges::any_of(present_, [this](const Present& control) {
        return (*wishes_)[control.kind->control].kind == ControlWish::Kind::lock;
    });
}

void Controls::lock() {
    for (Present& control : present_) {
        ControlWish& wish = (*wishes_)[control.kind->control];
        if (wish.kind != ControlWish::Kind::lock) {
            continue;
        }
        // Some cameras tell what their automatic mode chose only once it is off.
        control.status.automatic = control.status.automatic && !set_automatic(*control.kind, false);
        if (const std::optional<int> value = read(*control.kind, Request::current)) {
            hold(control, *value);
            wish = {ControlWish::Kind::fixed, *value};
            log_->info("locked " + control.status.name + " at " + std::to_string(*value));
        }
    }
}

void Controls::refresh() {
    for (Present& control : present_) {
        // One that has failed is not asked again: each silence would cost a second.
        if (control.status.value && (*wishes_)[control.kind->control].kind != ControlWish::Kind::fixed) {
            control.status.value = read(*control.kind, Request::current);
        }
    }
}

std::vector<ControlStatus> Controls::status() const {
    std::vector<ControlStatus> all(present_.size());
    std::ranges::transform(present_, all.begin(), &Present::status);
    return all;
}

void Controls::hold(Present& control, int value) const {
    const Kind& kind = *control.kind;
    ControlStatus& status = control.status;
    int allowed = value;
    if (status.min && status.max && *status.min < *status.max) {
        allowed = std::clamp(value, *status.min, *status.max);
        allowed -= (allowed - *status.min) % control.step;
    }
    status.automatic = !set_automatic(kind, false) && status.automatic;
    if (!has_bit(device_->function().*kind.unit, kind.bit) ||
        !exchange(kind, kind.selector, kind.size, Request::set, camera_value(kind, allowed))) {
        log_->warning("the camera cannot set " + status.name + ", so it goes without");
        return;
    }
    status.value = read(kind, Request::current).value_or(allowed);
    if (std::abs(allowed - value) >= control.step) {
        log_->warning(status.name + " " + std::to_string(value) + " is beyond the camera's range, so it is " +
                      std::to_string(allowed));
    }
}

bool Controls::set_automatic(const Kind& kind, bool automatic) const {
    if (kind.automatic_selector == 0 || !has_bit(device_->function().*kind.unit, kind.automatic_bit)) {
        return false;
    }
    const auto set = [&](int mode) {
        return exchange(kind, kind.automatic_selector, 1, Request::set, mode).has_value();
    };
    if (kind.control == Control::exposure) {
        return std::ranges::any_of(automatic ? automatic_exposure_modes : manual_exposure_modes, set);
    }
    return set(automatic ? 1 : 0);
}

std::optional<int> Controls::read(const Kind& kind, Request request) const {
    const std::optional<int> value = has_bit(device_->function().*kind.unit, kind.bit)
                                         ? exchange(kind, kind.selector, kind.size, request)
                                         : std::nullopt;
    if (!value || (kind.control == Control::mains && *value >= std::ssize(mains_frequencies))) {
        return std::nullopt;
    }
    return kind.control == Control::mains ? mains_frequencies.at(*value) : *value * kind.scale;
}

std::optional<int> Controls::exchange(const Kind& kind, std::uint8_t selector, std::size_t size,
                                      Request request, int value) const {
    const uvc::Function& function = device_->function();
    Bytes data(size);
    uvc::set_field(data, 0, size, value);
    try {
        if (device_->request(request, {function.control_interface, (function.*kind.unit).id, selector}, data)
                .value_or(0) > 0) {
            return std::min<std::uint32_t>(uvc::field(data, 0, size), max_camera_value);
        }
    } catch (const CameraError& error) {
        if (error.state() == CameraState::absent) {
            throw;
        }
    }
    return std::nullopt;
}

}  // namespace handspan::drivers::usb
