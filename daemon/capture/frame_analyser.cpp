#include "daemon/capture/frame_analyser.h"

#include <chrono>
#include <utility>
#include <variant>

#include "daemon/system/worker.h"

namespace handspan::daemon {
namespace {

/// How soon a call that waits for a frame notices that it was cancelled.
constexpr std::chrono::milliseconds frame_wait{20};

}  // namespace

cv::Mat wait_for_frame(drivers::Camera& camera, const ReaderLease& lease, const drivers::Decoding& decoding) {
    camera.set_decoding(decoding);
    while (!lease.has_ended()) {
        Worker::beat();
        if (cv::Mat frame = camera.next_frame(frame_wait); !frame.empty()) {
            return frame;
        }
    }
    throw CallCancelled();
}

void FrameAnalyser::prompt(drivers::Prompt prompt) {
    camera_->prompt(prompt);
    forget();
}

void FrameAnalyser::forget() {
    state_ = State::searching;
    empty_platen_.clear();
}

AnalysedFrame FrameAnalyser::analyse_next_frame(imaging::Fingers required,
                                                imaging::SkinPatternUse skin_pattern) {
    const imaging::Conditions conditions = {required, calibration_.reader, skin_pattern};
    const auto last_frame = [&] { return camera_->last_frame(whole_frame(conditions)); };
    switch (state_) {
        case State::idle:
            if (std::optional<AnalysedFrame> empty = recognise_empty_platen()) {
                return std::move(*empty);
            }
            return search(last_frame(), conditions, true);
        case State::following:
            if (const auto part = view_check_is_due() ? std::nullopt : follower_.next_decoding(conditions)) {
                std::optional<AnalysedFrame> hand = follow_hand(*part);
                return hand ? std::move(*hand) : search(last_frame(), conditions, false);
            }
            break;
        case State::searching:
            break;
    }
    return search({}, conditions, empty_platen_.wants_next_frame());
}

std::optional<AnalysedFrame> FrameAnalyser::recognise_empty_platen() {
    std::optional<imaging::Refusal> verdict =
        empty_platen_.recognise(wait_for_frame(*camera_, *lease_, {.is_reduced = true}));
    state_ = empty_platen_.is_complete() ? State::idle : State::searching;
    if (!verdict) {
        return std::nullopt;
    }
    return AnalysedFrame{cv::Mat(frame_size_, CV_8UC1), std::move(*verdict)};
}

std::optional<AnalysedFrame> FrameAnalyser::follow_hand(drivers::Decoding decoding) {
    if (delivers_pictures_) {
        decoding.part.reset();
    }
    const cv::Mat frame = wait_for_frame(*camera_, *lease_, decoding);
    std::optional<imaging::Placement> hand = follower_.follow(frame);
    if (!hand) {
        return std::nullopt;
    }
    sight_ = Sight::hand;
    empty_platen_.clear();
    camera_->skip_repeats_of_last_frame();
    return AnalysedFrame{frame, std::move(*hand)};
}

AnalysedFrame FrameAnalyser::search(cv::Mat frame, imaging::Conditions conditions, bool checks_colour) {
    if (frame.empty()) {
        frame = wait_for_frame(*camera_, *lease_, whole_frame(conditions));
    }
    update_calibration(frame);
    conditions.reader = calibration_.reader;
    AnalysedFrame next = analyse_in_enough_colour(frame, conditions, checks_colour);
    needs_colour_ = !brightness_suffices(next.analysis);
    const Sight before = std::exchange(sight_, judge(next));

    if (const auto* hand = std::get_if<imaging::Placement>(&next.analysis)) {
        state_ = State::following;
        empty_platen_.clear();
        follower_.start(next.frame, *hand, conditions);
        camera_->skip_repeats_of_last_frame();
    } else if (sight_ == Sight::hand) {
        forget();
    } else {
        // A single frame without the hand may be an unlit one of an infrared camera.
        const bool goes_on_following = state_ == State::following && before == Sight::hand;
        const State otherwise = learn_empty_platen(std::get<imaging::Refusal>(next.analysis));
        state_ = goes_on_following ? State::following : otherwise;
    }
    return next;
}

/// With `checks_colour`, a grey frame that seems empty is analysed again in colour.
AnalysedFrame FrameAnalyser::analyse_in_enough_colour(const cv::Mat& frame,
                                                      const imaging::Conditions& conditions,
                                                      bool checks_colour) {
    imaging::Analysis analysis = analyse(frame, conditions);
    const bool is_in_doubt = !brightness_suffices(analysis) || (checks_colour && shows_no_hand(analysis));
    if (is_in_doubt && camera_->skipped_colour()) {
        if (const cv::Mat colour = camera_->last_frame({}); !colour.empty()) {
            return {colour, analyse(colour, conditions)};
        }
    }
    return {frame, std::move(analysis)};
}

Sight FrameAnalyser::judge(AnalysedFrame& searched) {
    // A virtual camera has no dropouts, and its hands are still pictures.
    if (!is_live_) {
        return shows_no_hand(searched.analysis) ? Sight::empty_platen : Sight::hand;
    }
    const Sight sight = judge_->add_frame(searched.frame, searched.analysis);
    if (sight != Sight::hand && !shows_no_hand(searched.analysis)) {
        searched.analysis = imaging::Refusal{.hint = imaging::Hint::place_hand};
    }
    return sight;
}

FrameAnalyser::State FrameAnalyser::learn_empty_platen(const imaging::Refusal& verdict) {
    const bool is_wanted = empty_platen_.wants_next_frame() && !delivers_pictures_;
    empty_platen_.add(is_wanted ? camera_->last_frame({.is_reduced = true}) : cv::Mat(), verdict);
    return empty_platen_.is_complete() ? State::idle : State::searching;
}

drivers::Decoding FrameAnalyser::whole_frame(const imaging::Conditions& conditions) const {
    return {.colour = needs_colour_ || conditions.skin_pattern != imaging::SkinPatternUse::none};
}

bool FrameAnalyser::view_check_is_due() const {
    // A hand that has hidden the marks goes on hiding them, so an open check waits for an empty platen.
    return calibration_.checks_view && (calibration_.reader == nullptr || sight_ != Sight::hand);
}

void FrameAnalyser::update_calibration(const cv::Mat& frame) {
    const bool is_first = frame.size() != std::exchange(frame_size_, frame.size());
    if (is_first) {
        forget();
        memory_.emplace();
    }
    if (is_first || view_check_is_due()) {
        const drivers::CameraStatus camera = camera_->status();
        is_live_ = is_streaming(camera.source);
        calibrations_->check_view(frame, camera);
        calibration_ = calibrations_->status(camera);
    }
}

bool FrameAnalyser::confirm_calibration() {
    const CalibrationStatus now = calibrations_->status(camera_->status());
    if ((now.reader == nullptr) == (calibration_.reader == nullptr) &&
        (calibration_.checks_view || !now.checks_view)) {
        return true;
    }
    frame_size_ = {};
    forget();
    return false;
}

}  // namespace handspan::daemon
