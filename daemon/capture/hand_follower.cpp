#include "daemon/capture/hand_follower.h"

#include "imaging/skin/line_directions.h"

namespace handspan::daemon {
namespace {

/// Only a search notices a second hand.
constexpr int max_followed_frames = 7;
/// A resting hand keeps its skin pattern, unless a frame is clearer by this many points. Noise alone
/// seldom changes the clarity as much.
constexpr int better_pattern_points = 3;

int clarity_of(const imaging::Quality& quality) {
    return (quality.contrast + quality.sharpness) / 2;
}

}  // namespace

void HandFollower::start(const cv::Mat& frame, const imaging::Placement& found,
                         const imaging::Conditions& conditions) {
    hand_ = found;
    conditions_ = conditions;
    frame_type_ = frame.type();
    followed_frames_ = 0;
    pattern_clarity_ = clarity_of(found.quality);
}

std::optional<drivers::Decoding> HandFollower::next_decoding(const imaging::Conditions& conditions) const {
    if (!hand_ || followed_frames_ == max_followed_frames || conditions.usable != conditions_.usable ||
        conditions.reader != conditions_.reader || conditions.skin_pattern != conditions_.skin_pattern) {
        return std::nullopt;
    }
    return drivers::Decoding{.colour = frame_type_ == CV_8UC3, .part = followed_part(*hand_, conditions_)};
}

std::optional<imaging::Placement> HandFollower::follow(const cv::Mat& frame) {
    if (!hand_ || frame.size() != hand_->frame_size || frame.type() != frame_type_) {
        return std::nullopt;
    }
    std::optional<imaging::Placement> next =
        imaging::follow(frame, *hand_, {conditions_.usable, conditions_.reader});
    if (!next) {
        return std::nullopt;
    }
    next->skin_pattern = hand_->skin_pattern;
    if (next->skin_pattern && clarity_of(next->quality) >= pattern_clarity_ + better_pattern_points) {
        pattern_clarity_ = clarity_of(next->quality);
        next->skin_pattern = imaging::skin_pattern_of(frame, next->shape);
        if (!next->skin_pattern) {
            return std::nullopt;
        }
    }
    hand_ = next;
    ++followed_frames_;
    return next;
}

}  // namespace handspan::daemon
