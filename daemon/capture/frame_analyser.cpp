#include "daemon/capture/frame_analyser.h"

#include <chrono>
#include <utility>
#include <variant>

#include "daemon/system/worker.h"

namespace handspan::daemon {
namespace {

/// How soon a call that waits for a frame notices that it was cancelled.
constexpr std::chrono::milliseconds frame_wait{20};
/// A hand may differ from the background in colour alone, so two empty frames in this many are analysed in
/// colour. They follow each other, because an infrared camera lights only one of them.
constexpr unsigned colour_check_frames = 8;
/// An empty platen is searched again after this many reduced frames, even if none of them has changed. A
/// camera may be slow or skip frames, so the time is limited too.
constexpr int max_reduced_frames = 150;
constexpr std::chrono::seconds max_unsearched_time{5};

bool checks_colour_after(unsigned empty_frames) {
    return empty_frames % colour_check_frames >= colour_check_frames - 2;
}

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

AnalysedFrame FrameAnalyser::analyse_next_frame(imaging::Fingers required,
                                                imaging::SkinPatternUse skin_pattern) {
    imaging::Conditions conditions = {required, calibration_.reader, skin_pattern};
    const bool knows_platen = empty_platen_.is_complete();
    const std::optional<drivers::Decoding> for_following =
        view_check_is_due() ? std::nullopt : follower_.next_decoding(conditions);
    const drivers::Decoding whole = {.colour =
                                         needs_colour_ || skin_pattern != imaging::SkinPatternUse::none};
    cv::Mat frame;
    if (knows_platen || for_following) {
        if (auto unchanged = for_following ? follow_hand(*for_following) : recognise_empty_platen()) {
            return std::move(*unchanged);
        }
        frame = camera_->last_frame(whole);
    }
    if (frame.empty()) {
        frame = wait_for_frame(*camera_, *lease_, whole);
    }
    update_calibration(frame);
    conditions.reader = calibration_.reader;
    AnalysedFrame next = search(frame, conditions, knows_platen || checks_colour_after(empty_frames_));
    remember(next, conditions);
    return next;
}

/// Takes the next frame, and returns nothing if that must be searched.
std::optional<AnalysedFrame> FrameAnalyser::recognise_empty_platen() {
    const imaging::Refusal* verdict =
        empty_platen_.verdict_on(wait_for_frame(*camera_, *lease_, {.is_reduced = true}));
    if (verdict == nullptr) {
        forget_platen();
        return std::nullopt;
    }
    AnalysedFrame empty = {cv::Mat(frame_size_, CV_8UC1), *verdict};
    if (++reduced_frames_ == max_reduced_frames ||
        std::chrono::steady_clock::now() - last_search_ > max_unsearched_time) {
        forget_platen();
        empty_frames_ = colour_check_frames - 2;
    }
    return empty;
}

/// Takes the next frame, and returns nothing if that must be searched.
std::optional<AnalysedFrame> FrameAnalyser::follow_hand(drivers::Decoding decoding) {
    if (delivers_pictures_) {
        decoding.part.reset();
    }
    const cv::Mat frame = wait_for_frame(*camera_, *lease_, decoding);
    std::optional<imaging::Placement> hand = follower_.follow(frame);
    if (!hand) {
        return std::nullopt;
    }
    was_empty_ = false;
    forget_platen();
    return AnalysedFrame{frame, std::move(*hand)};
}

/// With `checks_colour`, a grey frame that seems empty is analysed again in colour.
AnalysedFrame FrameAnalyser::search(const cv::Mat& frame, const imaging::Conditions& conditions,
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

bool FrameAnalyser::view_check_is_due() const {
    // A hand that has hidden the marks goes on hiding them, so an open check waits for an empty platen.
    return calibration_.checks_view && (calibration_.reader == nullptr || was_empty_);
}

void FrameAnalyser::update_calibration(const cv::Mat& frame) {
    const bool is_first = frame.size() != std::exchange(frame_size_, frame.size());
    if (is_first) {
        forget();
        memory_.emplace();
    }
    if (is_first || view_check_is_due()) {
        const drivers::CameraStatus camera = camera_->status();
        calibrations_->check_view(frame, camera);
        calibration_ = calibrations_->status(camera);
    }
}

void FrameAnalyser::remember(const AnalysedFrame& searched, const imaging::Conditions& conditions) {
    const imaging::Analysis& analysis = searched.analysis;
    last_search_ = std::chrono::steady_clock::now();
    if (const auto* hand = std::get_if<imaging::Placement>(&analysis)) {
        follower_.start(searched.frame, *hand, conditions);
    } else if (was_empty_ || !shows_no_hand(analysis)) {
        // A single frame without a hand may be an unlit one of an infrared camera.
        follower_.clear();
    }
    was_empty_ = shows_no_hand(analysis);
    needs_colour_ = !brightness_suffices(analysis);
    if (!was_empty_) {
        forget_platen();
    } else if (checks_colour_after(empty_frames_++) && !delivers_pictures_) {
        if (const cv::Mat reduced = camera_->last_frame({.is_reduced = true}); !reduced.empty()) {
            empty_platen_.add(reduced, std::get<imaging::Refusal>(analysis));
        }
    }
}

void FrameAnalyser::forget_platen() {
    empty_platen_.clear();
    empty_frames_ = 0;
    reduced_frames_ = 0;
}

void FrameAnalyser::forget() {
    forget_platen();
    follower_.clear();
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
