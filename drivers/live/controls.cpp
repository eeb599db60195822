#include "drivers/live/controls.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <optional>
#include <utility>

namespace handspan::drivers::live {
namespace {

/// The pause doubles up to about a minute, because each unanswered request takes five seconds.
constexpr std::chrono::milliseconds first_control_retry{125};
constexpr int max_retry_doublings = 9;

bool exists(const ControlStatus& control) {
    return control.value || control.min || control.automatic;
}

}  // namespace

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
    std::ranges::transform(all_controls, entries_.begin(),
                           [](Control control) { return Entry{control, {name_of(control)}}; });
}

void Controls::apply() {
    for (const Clock::time_point now = Clock::now();;) {
        Entry& next = *std::ranges::min_element(entries_, {}, &Entry::due);
        if (next.due > now || !attempt(next, &Controls::apply_request)) {
            return;
        }
    }
}

bool Controls::is_applied() const {
    return std::ranges::all_of(entries_, &Entry::has_answered);
}

bool Controls::any_to_lock() const {
    return std::ranges::any_of(entries_, [this](const Entry& entry) {
        return exists(entry.status) && (*requests_)[entry.control].kind == ControlRequest::Kind::lock;
    });
}

void Controls::lock() {
    for (Entry& entry : entries_) {
        if (entry.has_answered && (*requests_)[entry.control].kind == ControlRequest::Kind::lock) {
            attempt(entry, &Controls::lock_value);
        }
    }
}

void Controls::refresh() {
    for (Entry& entry : entries_) {
        if (entry.has_answered && entry.status.value && !attempt(entry, &Controls::read_value)) {
            return;
        }
    }
}

std::vector<ControlStatus> Controls::status() const {
    std::vector<ControlStatus> all;
    for (const Entry& entry : entries_) {
        if (exists(entry.status) || (!entry.has_answered && entry.failures > 0)) {
            all.push_back(entry.status);
            all.back().answers = entry.has_answered;
        }
    }
    return all;
}

bool Controls::attempt(Entry& entry, void (Controls::*action)(Entry&)) {
    try {
        (this->*action)(entry);
        entry.has_answered = true;
    } catch (const ControlUnanswered&) {
        entry.has_answered = false;
        retry_later(entry, "the camera is not ready for");
    }
    return entry.has_answered;
}

void Controls::apply_request(Entry& entry) {
    const Control control = entry.control;
    const ControlRequest request = (*requests_)[control];
    const bool fixed = request.kind == ControlRequest::Kind::fixed;
    entry.due = Clock::time_point::max();
    const bool automatic = !fixed && device_->set_automatic(control, true);
    // A value that is cached now would be the one that is locked later, also by a calibration.
    const bool stays_unread = !fixed && control != Control::mains && device_->caches_values();
    entry.status.value = stays_unread ? std::nullopt : device_->read(control, ControlQuery::value);
    entry.status.automatic = automatic;
    if ((entry.status.value || stays_unread) && control != Control::mains) {
        read_range(entry);
    }
    if (fixed) {
        fix(entry, request.value);
    }
}

void Controls::read_range(Entry& entry) const try {
    entry.status.min = device_->read(entry.control, ControlQuery::minimum);
    entry.status.max = device_->read(entry.control, ControlQuery::maximum);
    entry.step = std::max(device_->read(entry.control, ControlQuery::step).value_or(1), 1);
} catch (const ControlUnanswered&) {
    // The value can be set without its range.
    return;
}

void Controls::lock_value(Entry& entry) {
    // Some cameras report the value that their automatic mode chose only after that mode is switched off.
    entry.status.automatic = entry.status.automatic && !device_->set_automatic(entry.control, false);
    if (const std::optional<int> value = device_->read(entry.control, ControlQuery::value)) {
        (*requests_)[entry.control] = {ControlRequest::Kind::fixed, *value};
        fix(entry, *value);
        log_->info(fmt::format("locked {} at {}", entry.status.name, *value));
    }
}

void Controls::read_value(Entry& entry) {
    const std::optional<int> value = device_->read(entry.control, ControlQuery::value);
    if (value && std::exchange(entry.status.value, value) != value &&
        (*requests_)[entry.control].kind == ControlRequest::Kind::fixed) {
        entry.due = {};
    }
}

void Controls::retry_later(Entry& entry, const char* problem) const {
    if (entry.failures == 0) {
        log_->warning(fmt::format("{} {}. It is tried again from time to time", problem, entry.status.name));
    }
    entry.due = Clock::now() + first_control_retry * (1 << entry.failures);
    entry.failures = std::min(entry.failures + 1, max_retry_doublings);
}

void Controls::fix(Entry& entry, int value) const {
    ControlStatus& status = entry.status;
    int allowed = value;
    if (status.min && status.max && *status.min < *status.max) {
        allowed = std::clamp(value, *status.min, *status.max);
        allowed -= (allowed - *status.min) % entry.step;
    }
    // Until both requests have worked, the camera may still be adjusting the value.
    const bool was_automatic = std::exchange(status.automatic, status.value.has_value());
    const bool is_manual = device_->set_automatic(entry.control, false);
    if (!device_->write(entry.control, allowed)) {
        status.automatic = status.automatic && !is_manual;
        retry_later(entry, "the camera cannot set");
        return;
    }
    status.automatic = was_automatic && !is_manual;
    status.value = device_->read(entry.control, ControlQuery::value).value_or(allowed);
    if (entry.control == Control::focus && status.value != allowed) {
        retry_later(entry, "the camera has not taken");
    } else if (std::abs(allowed - value) >= entry.step) {
        log_->warning(
            fmt::format("{} {} is beyond the camera's range, so it is {}", status.name, value, allowed));
    }
}

}  // namespace handspan::drivers::live
