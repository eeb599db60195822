#include "daemon/turn.h"

#include "daemon/steady_hand.h"
#include "imaging/match/record_templates.h"
#include "imaging/report.h"

namespace handspan::daemon {
namespace {

using imaging::Hint;

/// More than an infrared camera leaves unlit.
constexpr int frames_of_a_lift = 3;
/// How soon a turn that waits for a frame notices that it was abandoned.
constexpr std::chrono::milliseconds frame_wait{20};
/// Enough for a smooth drawing, in about 4 kB.
constexpr float live_outline_points = 256;

json::array live_outline(const imaging::Outline& outline) {
    return imaging::report_of(
        outline.empty() ? outline
                        : imaging::resampled(outline, imaging::perimeter_of(outline) / live_outline_points));
}

}  // namespace

imaging::Placement Turn::steady_hand(Hint invitation) {
    if (std::exchange(hand_is_down_, true)) {
        await_lift();
    }
    SteadyHand hand(options_.steady_frames);
    invite(drivers::Prompt::hand, invitation);
    for (;;) {
        const cv::Mat frame = next_frame();
        if (auto placement = hand.see(imaging::analyse(frame))) {
            return std::move(*placement);
        }
        tell(hand.hint() == Hint::place_hand ? invitation : hand.hint(), hand.outline(), frame.size());
    }
}

Turn::Sample Turn::sample(const imaging::ReaderOptions& reader, Hint invitation) {
    for (;;) {
        proto::View view = view_of(steady_hand(invitation), reader, proto::ChainCode::eight_way);
        if (const std::optional<imaging::HandTemplate> measures = imaging::template_of(view)) {
            return {std::move(view), *measures};
        }
        invitation = Hint::spread_fingers;
    }
}

void Turn::commit() {
    if (!loan_->commit()) {
        throw Abandoned();
    }
}

void Turn::await_lift() {
    invite(drivers::Prompt::lift, Hint::lift_hand);
    for (int empty_frames = 0; empty_frames < frames_of_a_lift;) {
        const cv::Mat frame = next_frame();
        const imaging::Analysis analysis = imaging::analyse(frame);
        const auto* refusal = std::get_if<imaging::Refusal>(&analysis);
        empty_frames = refusal != nullptr && shows_no_hand(refusal->hint) ? empty_frames + 1 : 0;
        tell(Hint::lift_hand,
             refusal != nullptr ? refusal->outline : std::get<imaging::Placement>(analysis).shape.outline,
             frame.size());
    }
}

void Turn::invite(drivers::Prompt prompt, Hint hint) {
    camera_->prompt(prompt);
    told_.reset();
    tell(hint, {}, {});
}

void Turn::tell(Hint hint, const imaging::Outline& outline, cv::Size frame) {
    const bool with_outline = options_.with_outline && !frame.empty();
    if (std::exchange(told_, hint) == hint && !with_outline) {
        return;
    }
    json::object progress = imaging::report_of(hint);
    progress.insert(fields_.begin(), fields_.end());
    if (with_outline) {
        progress["outline"] = live_outline(outline);
        progress["frame"] = imaging::report_of(frame);
    }
    report_(hint, std::move(progress));
}

cv::Mat Turn::next_frame() {
    while (!loan_->has_ended()) {
        if (cv::Mat frame = camera_->next_frame(frame_wait); !frame.empty()) {
            return frame;
        }
    }
    throw Abandoned();
}

}  // namespace handspan::daemon
