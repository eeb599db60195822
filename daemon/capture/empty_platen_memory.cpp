#include "daemon/capture/empty_platen_memory.h"

#include <opencv2/imgproc.hpp>
#include <span>

#include "imaging/frame/thumbnail.h"

namespace handspan::daemon {
namespace {

/// A hand can be too faint to change the scene, and yet be usable. It then shows as edges in the difference
/// of the thumbnails. The difference is reduced further, because it has the noise of both.
bool differs_by_edges(const cv::Mat& thumbnail, const cv::Mat& earlier) {
    cv::Mat difference;
    cv::addWeighted(thumbnail, 1, earlier, -1, cv::mean(earlier.reshape(1))[0], difference);
    cv::resize(difference, difference, (difference.size() + cv::Size(3, 3)) / 4, 0, 0, cv::INTER_AREA);
    return !imaging::is_featureless(difference);
}

}  // namespace

void EmptyPlatenMemory::add(const cv::Mat& reduced, const imaging::Refusal& verdict) {
    scenes_.at(count_++) = {reduced.size(), imaging::thumbnail_of(reduced), verdict};
}

const imaging::Refusal* EmptyPlatenMemory::verdict_on(const cv::Mat& reduced) const {
    const cv::Mat thumbnail = imaging::thumbnail_of(reduced);
    for (const Scene& scene : std::span(scenes_).first(count_)) {
        if (scene.reduced_size == reduced.size() && scene.thumbnail.type() == thumbnail.type() &&
            imaging::is_same_scene(thumbnail, scene.thumbnail) &&
            !differs_by_edges(thumbnail, scene.thumbnail)) {
            return &scene.verdict;
        }
    }
    return nullptr;
}

}  // namespace handspan::daemon
