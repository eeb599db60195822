#include "daemon/technician/light_checks.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <string>
#include <variant>
#include <vector>

#include "daemon/technician/step_monitor.h"
#include "imaging/calibration/checks.h"
#include "imaging/calibration/platen/flicker.h"
#include "imaging/calibration/platen/stray_light.h"
#include "imaging/frame/channels.h"
#include "proto/varlink/finding.h"

namespace handspan::daemon {
namespace {

constexpr std::size_t light_frames = 8;
constexpr std::chrono::seconds light_timeout{4};
/// Stripes that are twice as deep already disturb the skin pattern.
constexpr double max_flicker_depth = 0.05;
constexpr double max_stray_light_share = 0.01;
/// Light that is nearer to the picture's centre, as a share of its size, is said to be in the middle.
constexpr float middle_radius = 0.15F;

/// The frames are grey, and of one size.
std::vector<cv::Mat> frames_of_light(CaptureSession& session) {
    StepMonitor monitor(session, drivers::Prompt::empty_platen, light_timeout);
    std::vector<cv::Mat> frames;
    while (frames.size() < light_frames && monitor.next_frame()) {
        std::erase_if(frames, [&](const cv::Mat& frame) { return frame.size() != monitor.frame().size(); });
        frames.push_back(imaging::luma_of(monitor.frame()).clone());
    }
    return frames;
}

json::object flicker_finding(const std::vector<cv::Mat>& frames) {
    const double depth = imaging::flicker_depth(frames);
    if (depth < max_flicker_depth) {
        return proto::finding("flicker", "ok", "The light is steady.");
    }
    return proto::finding(
        "flicker", "failed",
        fmt::format("A lamp's flicker makes stripes or unsteady frames, about {:.0f} % deep.", 100 * depth),
        "Set mains_hz under [camera] to your mains frequency, or exposure_us to a multiple of 10000 for 50 "
        "Hz or "
        "of 8333 for 60 Hz. If that does not help, shade the reader from the room's lamps, and use lamps "
        "without a dimmer.");
}

json::object stray_light_finding(const cv::Mat& frame, const cv::Mat& background) {
    if (std::holds_alternative<imaging::Placement>(imaging::analyse(frame))) {
        return proto::finding("stray_light", "skipped", "A hand lies on the platen.");
    }
    const imaging::StrayLight light = imaging::stray_light_in(frame, background);
    if (light.share < max_stray_light_share) {
        return proto::finding("stray_light", "ok", "No patch of stray light.");
    }
    const std::string place = imaging::length_of(light.direction) < middle_radius
                                  ? "middle"
                                  : imaging::side_towards(light.direction);
    return proto::finding(
        "stray_light", "failed",
        fmt::format("A patch of stray light, or something bright, covers {:.0f} % of the picture, at the {}.",
                    100 * light.share, place),
        "Shade the reader from the sun and from spotlights, with a hood or by turning it. Take away anything "
        "that lies on the platen.");
}

}  // namespace

json::array light_findings(CaptureSession& session, const cv::Mat& background) {
    const std::vector<cv::Mat> frames = frames_of_light(session);
    const auto lit =
        std::ranges::max_element(frames, {}, [](const cv::Mat& frame) { return cv::mean(frame)[0]; });
    if (lit == frames.end() || imaging::any_board_in(*lit)) {
        return {};
    }
    return {flicker_finding(frames), stray_light_finding(*lit, background)};
}

}  // namespace handspan::daemon
