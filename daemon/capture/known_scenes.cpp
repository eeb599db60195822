#include "daemon/capture/known_scenes.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <opencv2/core.hpp>

namespace handspan::daemon {
namespace {

/// A level has changed slowly if it is within these levels plus this share of what it was. That is more than
/// the change at which the search of an idle platen starts again.
constexpr float slow_change_levels = 7;
constexpr float slow_change_share = 0.1F;
/// A scene is another one if more than this share of it has changed abruptly. A hand covers several times as
/// much.
constexpr double max_abrupt_share = 0.015;
/// A level that has changed abruptly is followed by this many levels a frame. That keeps up with the edge of
/// a patch of sun, but not with a hand that slides in.
constexpr int abrupt_step_levels = 2;
/// A camera's exposure may change all levels by up to this factor.
constexpr float max_exposure_factor = 1.6F;

/// The scene after it has followed the thumbnail, or nothing if the thumbnail shows another scene.
cv::Mat followed_scene(const cv::Mat& scene, const cv::Mat& thumbnail) {
    if (scene.size() != thumbnail.size() || scene.type() != thumbnail.type()) {
        return {};
    }
    const auto brightness = [](const cv::Mat& picture) { return cv::mean(picture.reshape(1))[0] + 1; };
    const auto exposure = static_cast<float>(brightness(thumbnail) / brightness(scene));
    const std::size_t count = scene.total() * scene.channels();
    cv::Mat next;
    thumbnail.copyTo(next);
    int abrupt = 0;
    for (std::size_t i = 0; i < count; ++i) {
        const float expected = exposure * static_cast<float>(scene.data[i]);
        const float change = static_cast<float>(thumbnail.data[i]) - expected;
        if (std::abs(change) > slow_change_levels + slow_change_share * expected) {
            ++abrupt;
            next.data[i] =
                cv::saturate_cast<std::uint8_t>(expected + std::copysign(abrupt_step_levels, change));
        }
    }
    const bool is_same = std::max(exposure, 1 / exposure) < max_exposure_factor &&
                         abrupt < max_abrupt_share * static_cast<double>(count);
    return is_same ? next : cv::Mat();
}

}  // namespace

bool KnownScenes::recognise(const cv::Mat& thumbnail) {
    for (cv::Mat& scene : scenes_) {
        if (const cv::Mat next = followed_scene(scene, thumbnail); !next.empty()) {
            scene = next;
            std::rotate(scenes_.data(), &scene, &scene + 1);
            return true;
        }
    }
    return false;
}

void KnownScenes::add(const cv::Mat& thumbnail) {
    if (!recognise(thumbnail)) {
        scenes_.back() = thumbnail;
        std::ranges::rotate(scenes_, &scenes_.back());
    }
}

}  // namespace handspan::daemon
