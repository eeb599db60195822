#include "daemon/capture/presence_judge.h"

#include <algorithm>
#include <cmath>
#include <opencv2/imgproc.hpp>
#include <variant>

#include "imaging/frame/thumbnail.h"

namespace handspan::daemon {
namespace {

/// Something that is no usable hand, and has not moved for this many frames, is part of the empty platen.
/// That is five seconds at 30 frames a second.
constexpr int max_still_frames = 150;
/// A scene that was still for this many frames is part of the empty platen if it comes back after a usable
/// hand.
constexpr int min_returning_frames = 5;
/// Fewer frames without a region may be unlit ones, between those that show it.
constexpr int min_empty_frames = 3;
/// Even a closed hand has a hollow, at the wrist or the thumb, that is deeper than this share of the square
/// root of its area.
constexpr double min_hollow_depth = 0.05;

bool is_convex(const imaging::Outline& region) {
    constexpr std::size_t samples = 128;
    if (region.size() < 3) {
        return false;
    }
    imaging::Outline points(samples);
    for (std::size_t i = 0; i < samples; ++i) {
        points[i] = region[i * region.size() / samples];
    }
    cv::Mat hull;
    cv::convexHull(imaging::as_array(points), hull);
    const double limit = min_hollow_depth * std::sqrt(cv::contourArea(hull));
    return std::ranges::all_of(
        points, [&](imaging::Vec point) { return cv::pointPolygonTest(hull, point, true) < limit; });
}

bool shows_same_scene(const cv::Mat& thumbnail, const cv::Mat& earlier) {
    return thumbnail.size() == earlier.size() && thumbnail.type() == earlier.type() &&
           imaging::is_same_scene(thumbnail, earlier);
}

}  // namespace

Sight PresenceJudge::add_frame(const cv::Mat& frame, const imaging::Analysis& analysis) {
    const cv::Mat thumbnail = imaging::thumbnail_of(frame);
    const auto* refusal = std::get_if<imaging::Refusal>(&analysis);
    if (refusal != nullptr && shows_no_hand(refusal->hint)) {
        return add_frame_without_region(thumbnail, refusal->hint);
    }
    frames_without_region_ = 0;
    if (refusal != nullptr && is_background(thumbnail, refusal->outline)) {
        return sight_without_hand(thumbnail);
    }
    last_hand_.emplace(thumbnail, outline_in(analysis), frame.size());
    if (refusal == nullptr) {
        last_usable_hand_ = last_hand_;
        before_usable_hand_ =
            stillest_.frames >= min_returning_frames ? stillest_.thumbnail : before_usable_hand_;
        current_ = stillest_ = {};
    }
    return Sight::hand;
}

Sight PresenceJudge::add_frame_without_region(const cv::Mat& thumbnail, imaging::Hint hint) {
    frames_without_region_ = std::min(frames_without_region_ + 1, min_empty_frames);
    const Sight sight = hint == imaging::Hint::place_hand ? sight_without_hand(thumbnail) : Sight::unclear;
    if (frames_without_region_ == min_empty_frames) {
        empty_scenes_.add(thumbnail);
        current_ = stillest_ = {};
        before_usable_hand_.release();
        if (sight == Sight::empty_platen) {
            last_usable_hand_.reset();
        }
    }
    return sight;
}

Sight PresenceJudge::sight_without_hand(const cv::Mat& thumbnail) const {
    return !last_hand_ || last_hand_->surroundings_show_in(thumbnail) ? Sight::empty_platen : Sight::unclear;
}

bool PresenceJudge::is_background(const cv::Mat& thumbnail, const imaging::Outline& region) {
    // A hand that has had its result must not pass for lifted by closing its fingers and keeping still.
    if (last_usable_hand_ && last_usable_hand_->hand_shows_in(thumbnail)) {
        return false;
    }
    if (empty_scenes_.recognise(thumbnail) || is_convex(region)) {
        return true;
    }
    if (!has_stayed_still(thumbnail) && !shows_same_scene(thumbnail, before_usable_hand_)) {
        return false;
    }
    empty_scenes_.add(thumbnail);
    return true;
}

bool PresenceJudge::has_stayed_still(const cv::Mat& thumbnail) {
    // Movement is measured from the first still frame, so that a slow drift counts too.
    if (!shows_same_scene(thumbnail, current_.thumbnail)) {
        current_ = {thumbnail};
    }
    if (++current_.frames > stillest_.frames) {
        stillest_ = current_;
    }
    return current_.frames >= max_still_frames;
}

}  // namespace handspan::daemon
