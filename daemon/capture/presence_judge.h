#pragma once

#include <optional>

#include "daemon/capture/hand_snapshot.h"
#include "daemon/capture/known_scenes.h"
#include "daemon/capture/lift_detector.h"
#include "imaging/pipeline/pipeline.h"

namespace handspan::daemon {

/// Decides whether a live camera shows a hand, where one frame cannot tell: a patch of sun or a leaflet looks
/// like a badly placed hand, and a dropout like an empty platen. The reader keeps one judge for all its
/// calls.
class PresenceJudge {
public:
    /// Takes each frame that was searched, and the result of the search.
    Sight add_frame(const cv::Mat& frame, const imaging::Analysis& analysis);

private:
    /// An unusable scene, and for how many frames it has not moved.
    struct StillScene {
        cv::Mat thumbnail;
        int frames = 0;
    };

    Sight add_frame_without_region(const cv::Mat& thumbnail, imaging::Hint hint);
    [[nodiscard]] Sight sight_without_hand(const cv::Mat& thumbnail) const;
    /// Whether a region that is no usable hand belongs to the empty platen.
    bool is_background(const cv::Mat& thumbnail, const imaging::Outline& region);
    bool has_stayed_still(const cv::Mat& thumbnail);

    KnownScenes empty_scenes_;
    std::optional<HandSnapshot> last_hand_;
    std::optional<HandSnapshot> last_usable_hand_;
    StillScene current_;
    /// The scene that has been still for longest since the platen was last empty or had a usable hand.
    StillScene stillest_;
    cv::Mat before_usable_hand_;
    int frames_without_region_ = 0;
};

}  // namespace handspan::daemon
