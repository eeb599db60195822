#include "daemon/reader/turn.h"

#include "daemon/reader/steady_hand.h"
#include "reports/imaging_json.h"

namespace handspan::daemon {
namespace {

using imaging::Hint;

/// More than an infrared camera leaves unlit.
constexpr int frames_of_a_lift = 3;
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
    return {{"width", small.cols}, {"height", small.rows}, {"grey", to_base64({small.data, small.total()})}};
}

json::array live_outline(const imaging::Outline& outline) {
    return reports::report_of(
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
        auto [frame, analysis] = look();
        if (auto* usable = std::get_if<imaging::Placement>(&analysis);
            usable != nullptr && options_.keeps_frame) {
            // The camera uses its memory again.
            usable->frame = frame.clone();
        }
        if (auto placement = hand.see(std::move(analysis)); placement && lookout_.confirm_calibration()) {
            return std::move(*placement);
        }
        advise(hand.hint() == Hint::place_hand ? invitation : hand.hint(), hand.off_pegs(), frame,
               hand.outline());
    }
}

matching::Sample Turn::sample(Hint invitation) {
    for (;;) {
        std::vector<proto::View> views =
            views_of(steady_hand(invitation), reader(), proto::ChainCode::eight_way);
        if (const std::optional<matching::HandTemplate> measures = matching::template_of(views[0], views)) {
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
    // In grey, a hand that differs only in colour would pass for lifted.
    lookout_.expect_colour();
    for (int empty_frames = 0; empty_frames < frames_of_a_lift;) {
        const auto [frame, analysis] = look();
        empty_frames = shows_no_hand(analysis) ? empty_frames + 1 : 0;
        advise(Hint::lift_hand, {}, frame, outline_in(analysis));
    }
}

void Turn::invite(drivers::Prompt prompt, Hint hint) {
    camera_->prompt(prompt);
    told_.clear();
    advised_.reset();
    advise(hint, {}, {}, {});
}

void Turn::advise(Hint hint, imaging::Fingers off_pegs, const cv::Mat& frame,
                  const imaging::Outline& outline) {
    const std::pair advice(hint, off_pegs);
    if (std::exchange(advised_, advice) != advice || illustration_is_due()) {
        show(reports::report_of(hint, off_pegs), frame, outline);
    }
}

bool Turn::illustration_is_due() const {
    return options_.with_picture ? std::chrono::steady_clock::now() >= next_picture_ : options_.with_outline;
}

void Turn::show(json::object progress, const cv::Mat& frame, const imaging::Outline& outline) {
    progress.insert(fields_.begin(), fields_.end());
    json::object news = progress;
    if (options_.with_picture) {
        // These change with every frame, so they wait for the next picture.
        news.erase("quality");
        news.erase("progress");
    }
    if (std::exchange(told_, news) != news || (!frame.empty() && illustration_is_due())) {
        next_picture_ = std::chrono::steady_clock::now() + picture_period;
        report_(illustrated(std::move(progress), frame, outline));
    }
}

json::object Turn::illustrated(json::object progress, const cv::Mat& frame,
                               const imaging::Outline& outline) const {
    if (options_.with_outline && !frame.empty()) {
        progress["outline"] = live_outline(outline);
        progress["frame"] = reports::report_of(frame.size());
    }
    if (options_.with_picture && !frame.empty()) {
        progress["picture"] = live_picture(frame);
    }
    return progress;
}

}  // namespace handspan::daemon
