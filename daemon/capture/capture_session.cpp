#include "daemon/capture/capture_session.h"

#include <optional>
#include <utility>
#include <variant>
#include <vector>

#include "daemon/capture/steady_hand_detector.h"

namespace handspan::daemon {
namespace {

using imaging::Hint;

/// So many empty frames in a row mean that the hand was lifted. Infrared cameras leave single frames unlit.
constexpr int empty_frames_for_lift = 3;

}  // namespace

CapturedHand CaptureSession::wait_for_hand(Hint when_empty, proto::ChainCode code) {
    if (std::exchange(hand_is_down_, true)) {
        wait_for_lift();
    }
    prompt(drivers::Prompt::hand, when_empty);
    SteadyHandDetector detector(options_.steady_frames);
    for (;;) {
        auto [frame, analysis] = analyse_next_frame();
        if (auto* usable = std::get_if<imaging::Placement>(&analysis);
            usable != nullptr && options_.keeps_frame) {
            // The camera reuses the frame's memory.
            usable->frame = frame.clone();
        }
        std::optional<imaging::Placement> steady = detector.add_frame(std::move(analysis));
        if (steady && analyser_.confirm_calibration()) {
            std::vector<proto::View> views = views_of(*steady, reader(), code);
            if (const std::optional<matching::HandTemplate> measures =
                    matching::template_of(views[0], views)) {
                return {std::move(*steady), {*measures, std::move(views)}};
            }
            detector.refuse_rest(Hint::spread_fingers);
        }
        const Hint hint = detector.hint() == Hint::place_hand ? when_empty : detector.hint();
        progress_.report({.hint = hint, .fingers = detector.fingers()}, frame, detector.outline());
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
    for (int empty_frames = 0; empty_frames < empty_frames_for_lift;) {
        const auto [frame, analysis] = analyser_.analyse_next_frame(reader().usable());
        empty_frames = shows_no_hand(analysis) ? empty_frames + 1 : 0;
        progress_.report({.hint = Hint::lift_hand}, frame, outline_in(analysis));
    }
}

void CaptureSession::prompt(drivers::Prompt prompt, Hint hint) {
    camera_->prompt(prompt);
    progress_.reset();
    progress_.report({.hint = hint});
}

}  // namespace handspan::daemon
