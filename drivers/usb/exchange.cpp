#include "drivers/usb/exchange.h"

#include <utility>

namespace handspan::drivers::usb {

CameraStatus Exchange::status() const {
    const std::scoped_lock lock(mutex_);
    return status_;
}

void Exchange::await_first_look(std::chrono::milliseconds timeout) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, timeout, [this] { return looked_; });
}

void Exchange::discard_frames() {
    const std::scoped_lock lock(mutex_);
    filled_ = false;
    next_is_stale_ = true;
}

void Exchange::begin_use() {
    const std::scoped_lock lock(mutex_);
    fault_.reset();
    look_wanted_ = status_.state != CameraState::ready && status_.state != CameraState::starting;
    changed_.notify_all();
}

bool Exchange::take(uvc::RawFrame& frame, std::chrono::milliseconds timeout) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, timeout, [this] { return filled_ || fault_; });
    if (fault_) {
        throw CameraError(*fault_);
    }
    if (filled_) {
        std::swap(frame, slot_);
    }
    return std::exchange(filled_, false);
}

void Exchange::count_undecodable() {
    const std::scoped_lock lock(mutex_);
    --status_.good_frames;
    ++status_.dropped_frames;
}

void Exchange::override_controls(const ControlOverrides& controls) {
    const std::scoped_lock lock(mutex_);
    new_hold_ = controls;
    status_.controls_settled = false;
}

bool Exchange::has_new_hold() const {
    const std::scoped_lock lock(mutex_);
    return new_hold_.has_value();
}

std::optional<ControlOverrides> Exchange::take_new_hold() {
    const std::scoped_lock lock(mutex_);
    return std::exchange(new_hold_, std::nullopt);
}

void Exchange::begin_look() {
    const std::scoped_lock lock(mutex_);
    look_wanted_ = false;
}

void Exchange::rest(const std::stop_token& stop, std::chrono::milliseconds time) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, stop, time, [this] { return look_wanted_; });
}

void Exchange::report_starting(const std::string& name) {
    const std::scoped_lock lock(mutex_);
    end_look(CameraState::starting, name + " is starting. Try again in a few seconds.");
    status_.name = name;
    look_wanted_ = false;
}

void Exchange::report_ready(const std::string& name, const std::string& id, const std::string& mode) {
    const std::scoped_lock lock(mutex_);
    end_look(CameraState::ready, "");
    status_.name = name;
    status_.id = id;
    status_.mode = mode;
    look_wanted_ = false;
}

void Exchange::report_controls(std::vector<ControlStatus> controls, bool settled) {
    const std::scoped_lock lock(mutex_);
    status_.controls = std::move(controls);
    status_.controls_settled = settled && !new_hold_;
}

bool Exchange::report_fault(const CameraError& error) {
    const std::scoped_lock lock(mutex_);
    const bool news = status_.message != error.what();
    end_look(error.state(), error.what());
    status_.controls.clear();
    if (error.state() == CameraState::absent) {
        status_.name.clear();
    }
    // A look that began before the call may have missed a camera that has just come.
    if (!look_wanted_ && !fault_) {
        fault_ = error;
    }
    return news;
}

void Exchange::put(uvc::Layout layout, cv::Size size, Bytes& bytes) {
    const std::scoped_lock lock(mutex_);
    ++status_.good_frames;
    if (!std::exchange(next_is_stale_, false) && status_.state == CameraState::ready) {
        slot_.layout = layout;
        slot_.size = size;
        slot_.bytes.swap(bytes);
        filled_ = true;
        changed_.notify_all();
    }
}

void Exchange::count_dropped() {
    const std::scoped_lock lock(mutex_);
    ++status_.dropped_frames;
}

void Exchange::end_look(CameraState state, std::string message) {
    status_.state = state;
    status_.message = std::move(message);
    status_.id.clear();
    status_.mode.clear();
    filled_ = false;
    looked_ = true;
    changed_.notify_all();
}

}  // namespace handspan::drivers::usb
