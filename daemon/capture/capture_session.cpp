#include "daemon/capture/capture_session.h"

#include <chrono>
#include <optional>
#include <thread>
#include <utility>
#include <variant>
#include <vector>

#include "daemon/capture/lift_detector.h"
#include "daemon/system/worker.h"

namespace handspan::daemon {

using imaging::Hint;

CapturedHand CaptureSession::wait_for_hand(Hint when_empty, proto::ChainCode code) {
    if (std::exchange(hand_is_down_, true)) {
        wait_for_lift();
    }
    wait_out_delay();
    prompt(when_empty == Hint::other_hand ? drivers::Prompt::other_hand : drivers::Prompt::hand, when_empty);
    SteadyHandDetector detector(options_.steady_frames);
    for (;;) {
        auto [frame, analysis] = analyse_next_frame();
        if (auto* usable = std::get_if<imaging::Placement>(&analysis);
            usable != nullptr && options_.keeps_frame) {
            // The camera reuses the frame's memory.
            usable->frame = frame.clone();
        }
        if (std::optional<CapturedHand> hand = take_if_steady(detector, std::move(analysis), code)) {
            has_taken_hand_ = true;
            return std::move(*hand);
        }
        const Hint hint = detector.hint() == Hint::place_hand ? when_empty : detector.hint();
        progress_.report({.hint = hint, .fingers = detector.fingers()}, frame, detector.outline());
    }
}

std::optional<CapturedHand> CaptureSession::take_if_steady(SteadyHandDetector& detector,
                                                           imaging::Analysis analysis,
                                                           proto::ChainCode code) {
    std::optional<imaging::Placement> steady = detector.add_frame(std::move(analysis));
    if (steady && analyser_.confirm_calibration()) {
        const drivers::CameraStatus camera = camera_->status();
        source_ = camera.source;
        options_.reader.technology =
            camera.is_physical ? proto::Technology::optical_camera : proto::Technology::unspecified;
        if (orientation_ != nullptr) {
            options_.reader.learnt = *orientation_;
        }
        std::vector<proto::View> views = views_of(*steady, reader(), code);
        if (const std::optional<matching::HandTemplate> measures = matching::template_of(views[0], views)) {
            return CapturedHand{std::move(*steady), {*measures, std::move(views)}};
        }
        detector.refuse_rest(Hint::spread_fingers);
    }
    return std::nullopt;
}

std::optional<Progress> CaptureSession::delay() const {
    const auto left = std::chrono::ceil<std::chrono::seconds>(delay_end_ - std::chrono::steady_clock::now());
    return left.count() > 0 ? std::optional(Progress{.hint = Hint::wait, .retry_after = left}) : std::nullopt;
}

void CaptureSession::wait_out_delay() {
    constexpr std::chrono::milliseconds poll_period{20};
    while (const std::optional<Progress> waiting = delay()) {
        if (lease_->has_ended()) {
            throw CallCancelled();
        }
        Worker::beat();
        progress_.report(*waiting);
        std::this_thread::sleep_for(poll_period);
    }
}

AnalysedFrame CaptureSession::analyse_next_frame() {
    if (last_skin_ == nullptr) {
        return analyser_.analyse_next_frame(reader().usable());
    }
    AnalysedFrame next = analyser_.analyse_next_frame(reader().usable(), imaging::SkinPatternUse::required);
    if (const auto* refusal = std::get_if<imaging::Refusal>(&next.analysis); refusal == nullptr) {
        *last_skin_ = SkinVisibility::visible;
    } else if (refusal->hint == Hint::show_skin) {
        *last_skin_ = SkinVisibility::hidden;
    }
    return next;
}

void CaptureSession::commit() {
    if (!lease_->commit()) {
        throw CallCancelled();
    }
}

void CaptureSession::wait_for_lift() {
    prompt(drivers::Prompt::lift, Hint::lift_hand);
    // In a grey frame, a hand that differs from the background only in colour would seem to be lifted.
    analyser_.expect_colour();
    LiftDetector detector;
    for (bool is_lifted = false; !is_lifted;) {
        const auto [frame, analysis] = analyser_.analyse_next_frame(reader().usable());
        is_lifted = detector.add_frame(analyser_.sight());
        progress_.report({.hint = Hint::lift_hand}, frame, outline_in(analysis));
    }
}

void CaptureSession::prompt(drivers::Prompt prompt, Hint hint) {
    analyser_.prompt(prompt);
    progress_.reset();
    progress_.report({.hint = hint});
}

}  // namespace handspan::daemon
