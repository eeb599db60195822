#include "daemon/capture/empty_platen_memory.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "imaging/frame/thumbnail.h"

namespace handspan::daemon {
namespace {

/// The last two of this many empty frames are remembered. A platen that stays empty for less is not worth it.
constexpr std::size_t learning_frames = 8;
/// An empty platen is searched again after this many reduced frames, even if none of them has changed. A
/// camera may be slow or skip frames, so the time is limited too.
constexpr int max_reduced_frames = 150;
constexpr std::chrono::seconds max_unsearched_time{5};

/// A hand can be too faint to change the scene, and yet be usable. It then shows as edges in the difference
/// of the thumbnails. The difference is reduced further, because it has the noise of both.
bool differs_by_edges(const cv::Mat& thumbnail, const cv::Mat& earlier) {
    cv::Mat difference;
    cv::addWeighted(thumbnail, 1, earlier, -1, cv::mean(earlier.reshape(1))[0], difference);
    cv::resize(difference, difference, (difference.size() + cv::Size(3, 3)) / 4, 0, 0, cv::INTER_AREA);
    return !imaging::is_featureless(difference);
}

}  // namespace

bool EmptyPlatenMemory::wants_next_frame() const {
    return searched_frames_ % learning_frames >= learning_frames - scenes_.size();
}

void EmptyPlatenMemory::add(const cv::Mat& reduced, const imaging::Refusal& verdict) {
    if (wants_next_frame() && !reduced.empty()) {
        scenes_.at(count_++) = {reduced.size(), imaging::thumbnail_of(reduced), verdict};
    }
    ++searched_frames_;
    last_search_ = std::chrono::steady_clock::now();
}

std::optional<imaging::Refusal> EmptyPlatenMemory::recognise(const cv::Mat& reduced) {
    const cv::Mat thumbnail = imaging::thumbnail_of(reduced);
    const auto* const same = std::ranges::find_if(scenes_, [&](const Scene& scene) {
        return scene.reduced_size == reduced.size() && scene.thumbnail.type() == thumbnail.type() &&
               imaging::is_same_scene(thumbnail, scene.thumbnail) &&
               !differs_by_edges(thumbnail, scene.thumbnail);
    });
    if (same == scenes_.end()) {
        clear();
        return std::nullopt;
    }
    imaging::Refusal verdict = same->verdict;
    if (++recognised_frames_ == max_reduced_frames ||
        std::chrono::steady_clock::now() - last_search_ > max_unsearched_time) {
        clear();
        searched_frames_ = learning_frames - scenes_.size();
    }
    return verdict;
}

}  // namespace handspan::daemon
