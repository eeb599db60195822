#include "daemon/reader/turn.h"

#include "daemon/reader/steady_hand.h"
#include "daemon/system/worker.h"
#include "imaging/results/report.h"

namespace handspan::daemon {
namespace {

using imaging::Hint;

/// More than an infrared camera leaves unlit.
constexpr int frames_of_a_lift = 3;
/// How soon a turn that waits for a frame notices that it was abandoned.
constexpr std::chrono::milliseconds frame_wait{20};
/// Enough for a smooth drawing, in about 4 kB.
constexpr float live_outline_points = 256;
/// Enough for a terminal, and little enough for a slow SSH line.
constexpr int live_picture_side = 160;
constexpr std::chrono::milliseconds picture_period{125};

json::object live_picture(const cv::Mat& frame) {
    const cv::Size size = frame.size() * live_picture_side / std::max(frame.cols, frame.rows);
    cv::Mat small;
    cv::resize(imaging::luma_of(frame), small, {std::max(size.width, 1), std::max(size.height, 1)}, 0, 0,
               cv::INTER_AREA);
    return {{"width", small.cols},
            {"height", small.rows},
            {"grey", proto::to_base64({small.data, small.total()})}};
}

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
        if (auto placement = hand.see(analyse(frame))) {
            return std::move(*placement);
        }
        show(imaging::report_of(hand.hint() == Hint::place_hand ? invitation : hand.hint(), hand.off_pegs()),
             frame, hand.outline());
    }
}

imaging::Sample Turn::sample(Hint invitation) {
    for (;;) {
        std::vector<proto::View> views =
            views_of(steady_hand(invitation), reader(), proto::ChainCode::eight_way);
        if (const std::optional<imaging::HandTemplate> measures = imaging::template_of(views[0], views)) {
            return {*measures, std::move(views)};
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
        const imaging::Analysis analysis = analyse(frame);
        const auto* refusal = std::get_if<imaging::Refusal>(&analysis);
        empty_frames = refusal != nullptr && shows_no_hand(refusal->hint) ? empty_frames + 1 : 0;
        show(imaging::report_of(Hint::lift_hand), frame, outline_in(analysis));
    }
}

void Turn::invite(drivers::Prompt prompt, Hint hint) {
    camera_->prompt(prompt);
    told_.clear();
    show(imaging::report_of(hint));
}

void Turn::show(json::object progress, const cv::Mat& frame, const imaging::Outline& outline) {
    progress.insert(fields_.begin(), fields_.end());
    const auto now = std::chrono::steady_clock::now();
    const bool is_due =
        !frame.empty() && (options_.with_picture ? now >= next_picture_ : options_.with_outline);
    if (std::exchange(told_, progress) != progress || is_due) {
        next_picture_ = now + picture_period;
        report_(illustrated(std::move(progress), frame, outline));
    }
}

json::object Turn::illustrated(json::object progress, const cv::Mat& frame,
                               const imaging::Outline& outline) const {
    if (options_.with_outline && !frame.empty()) {
        progress["outline"] = live_outline(outline);
        progress["frame"] = imaging::report_of(frame.size());
    }
    if (options_.with_picture && !frame.empty()) {
        progress["picture"] = live_picture(frame);
    }
    return progress;
}

imaging::Analysis Turn::analyse(const cv::Mat& frame) const {
    const Calibrations::Standing standing = calibration();
    imaging::Analysis analysis = imaging::analyse(frame, {options_.reader.sound(), standing.reader});
    if (auto* placement = std::get_if<imaging::Placement>(&analysis);
        placement != nullptr && options_.keeps_frame) {
        // The camera uses its memory again.
        placement->frame = frame.clone();
    }
    return analysis;
}

cv::Mat Turn::next_frame() {
    while (!loan_->has_ended()) {
        Worker::beat();
        if (cv::Mat frame = camera_->next_frame(frame_wait); !frame.empty()) {
            return frame;
        }
    }
    throw Abandoned();
}

}  // namespace handspan::daemon
