#include "drivers/live/frame_mailbox.h"

#include <fmt/format.h>

#include <atomic>
#include <chrono>
#include <mutex>
#include <optional>
#include <stop_token>
#include <string>
#include <utility>
#include <vector>

namespace handspan::drivers::live {

CameraStatus FrameMailbox::status() const {
    const std::scoped_lock lock(mutex_);
    return status_;
}

void FrameMailbox::await_first_report(std::chrono::milliseconds timeout) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, timeout, [this] { return has_reported_; });
}

void FrameMailbox::discard_frames() {
    const std::scoped_lock lock(mutex_);
    filled_ = false;
    next_is_stale_ = true;
}

void FrameMailbox::begin_use() {
    const std::scoped_lock lock(mutex_);
    fault_.reset();
    retry_requested_ = status_.state != CameraState::ready && status_.state != CameraState::starting;
    changed_.notify_all();
}

bool FrameMailbox::take(RawFrame& frame, std::chrono::milliseconds timeout) {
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

void FrameMailbox::count_undecodable() {
    const std::scoped_lock lock(mutex_);
    --status_.good_frames;
    ++status_.dropped_frames;
}

void FrameMailbox::override_controls(const ControlOverrides& controls) {
    const std::scoped_lock lock(mutex_);
    new_overrides_ = controls;
    status_.controls_settled = false;
}

bool FrameMailbox::has_new_overrides() const {
    const std::scoped_lock lock(mutex_);
    return new_overrides_.has_value();
}

std::optional<ControlOverrides> FrameMailbox::take_new_overrides() {
    const std::scoped_lock lock(mutex_);
    return std::exchange(new_overrides_, std::nullopt);
}

void FrameMailbox::begin_attempt() {
    const std::scoped_lock lock(mutex_);
    retry_requested_ = false;
}

void FrameMailbox::await_retry(const std::stop_token& stop, std::chrono::milliseconds time) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, stop, time, [this] { return retry_requested_; });
}

void FrameMailbox::report_starting(const std::string& name) {
    const std::scoped_lock lock(mutex_);
    set_state(CameraState::starting, fmt::format("{} is starting. Try again in a few seconds.", name));
    status_.name = name;
    retry_requested_ = false;
}

void FrameMailbox::report_ready(const CameraStatus& camera) {
    // The count is shared, so that the number also changes when a reload replaces the whole camera.
    static std::atomic<std::uint64_t> streams = 0;
    const std::scoped_lock lock(mutex_);
    set_state(CameraState::ready, "");
    status_.name = camera.name;
    status_.id = camera.id;
    status_.mode = camera.mode;
    status_.source = camera.source;
    status_.is_physical = camera.is_physical;
    status_.stream_number = ++streams;
    retry_requested_ = false;
}

void FrameMailbox::report_controls(std::vector<ControlStatus> controls, bool settled) {
    const std::scoped_lock lock(mutex_);
    status_.controls = std::move(controls);
    status_.controls_settled = settled && !new_overrides_;
}

bool FrameMailbox::report_fault(const CameraError& error) {
    const std::scoped_lock lock(mutex_);
    const bool is_new = status_.message != error.what();
    set_state(error.state(), error.what());
    status_.controls.clear();
    if (error.state() == CameraState::absent) {
        status_.name.clear();
    }
    // An attempt that began before begin_use() may have missed a camera that was just plugged in. So the
    // caller gets only the fault of a later attempt.
    if (!retry_requested_ && !fault_) {
        fault_ = error;
    }
    return is_new;
}

void FrameMailbox::put(const FrameFormat& format, Bytes& bytes, bool is_repeat) {
    const std::scoped_lock lock(mutex_);
    ++status_.good_frames;
    pictures_ += is_repeat ? 0 : 1;
    if (!std::exchange(next_is_stale_, false) && status_.state == CameraState::ready) {
        slot_.format = format;
        slot_.picture_number = pictures_;
        slot_.bytes.swap(bytes);
        filled_ = true;
        changed_.notify_all();
    }
}

void FrameMailbox::count_dropped() {
    const std::scoped_lock lock(mutex_);
    ++status_.dropped_frames;
}

void FrameMailbox::set_state(CameraState state, std::string message) {
    status_.state = state;
    status_.message = std::move(message);
    status_.id.clear();
    status_.mode.clear();
    filled_ = false;
    has_reported_ = true;
    changed_.notify_all();
}

}  // namespace handspan::drivers::live
