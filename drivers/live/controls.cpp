#include "drivers/live/controls.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <optional>

namespace handspan::drivers::live {

ControlRequests with_overrides(ControlRequests requests, const ControlOverrides& overrides) {
    for (const Control control : all_controls) {
        ControlRequest& request = requests[control];
        if (request.kind == ControlRequest::Kind::fixed || control == Control::mains) {
            continue;
        }
        if (const auto value = overrides.values.find(name_of(control)); value != overrides.values.end()) {
            request = {ControlRequest::Kind::fixed, value->second};
        } else if (overrides.lock_others) {
            request.kind = ControlRequest::Kind::lock;
        }
    }
    return requests;
}

Controls::Controls(DeviceControls& device, ControlRequests& requests, const CameraLog& log)
    : device_(&device), requests_(&requests), log_(&log) {
    for (const Control control : all_controls) {
        add(control);
    }
}

void Controls::add(Control control) {
    const ControlRequest request = (*requests_)[control];
    const bool fixed = request.kind == ControlRequest::Kind::fixed;
    const bool automatic = !fixed && device_->set_automatic(control, true);
    Entry entry = {control, {name_of(control), device_->read(control, ControlQuery::value)}};
    entry.status.automatic = automatic;
    if (entry.status.value && control != Control::mains) {
        entry.status.min = device_->read(control, ControlQuery::minimum);
        entry.status.max = device_->read(control, ControlQuery::maximum);
        entry.step = std::max(device_->read(control, ControlQuery::step).value_or(1), 1);
    }
    if (fixed) {
        fix(entry, request.value);
    }
    if (entry.status.value || automatic) {
        entries_.push_back(entry);
    }
}

bool Controls::any_to_lock() const {
    return std::ranges::any_of(entries_, [this](const Entry& entry) {
        return (*requests_)[entry.control].kind == ControlRequest::Kind::lock;
    });
}

void Controls::lock() {
    for (Entry& entry : entries_) {
        ControlRequest& request = (*requests_)[entry.control];
        if (request.kind != ControlRequest::Kind::lock) {
            continue;
        }
        // Some cameras report the value that their automatic mode chose only after that mode is switched off.
        entry.status.automatic = entry.status.automatic && !device_->set_automatic(entry.control, false);
        if (const std::optional<int> value = device_->read(entry.control, ControlQuery::value)) {
            fix(entry, *value);
            request = {ControlRequest::Kind::fixed, *value};
            log_->info(fmt::format("locked {} at {}", entry.status.name, *value));
        }
    }
}

void Controls::refresh() {
    for (Entry& entry : entries_) {
        // A control whose read has failed is not read again, because each unanswered request takes a second.
        if (entry.status.value && (*requests_)[entry.control].kind != ControlRequest::Kind::fixed) {
            entry.status.value = device_->read(entry.control, ControlQuery::value);
        }
    }
}

std::vector<ControlStatus> Controls::status() const {
    std::vector<ControlStatus> all(entries_.size());
    std::ranges::transform(entries_, all.begin(), &Entry::status);
    return all;
}

void Controls::fix(Entry& entry, int value) const {
    ControlStatus& status = entry.status;
    int allowed = value;
    if (status.min && status.max && *status.min < *status.max) {
        allowed = std::clamp(value, *status.min, *status.max);
        allowed -= (allowed - *status.min) % entry.step;
    }
    status.automatic = !device_->set_automatic(entry.control, false) && status.automatic;
    if (!device_->write(entry.control, allowed)) {
        log_->warning(fmt::format("the camera cannot set {}, so that setting is ignored", status.name));
        return;
    }
    status.value = device_->read(entry.control, ControlQuery::value).value_or(allowed);
    if (std::abs(allowed - value) >= entry.step) {
        log_->warning(
            fmt::format("{} {} is beyond the camera's range, so it is {}", status.name, value, allowed));
    }
}

}  // namespace handspan::drivers::live
