#include "drivers/sim/simulated_camera.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <utility>

namespace handspan::drivers {
namespace {

/// This exposure suits a hand, and overexposes white paper.
constexpr int automatic_exposure_us = 10000;
constexpr float paper_level = 270;
/// Boards are drawn at this level and brightened afterwards, so that a shorter exposure recovers the detail
/// that a longer one clips.
constexpr float drawn_paper_level = 215;
/// At this spread, neighbouring fingers touch.
constexpr float closed_spread = -0.3F;
/// A restless hand moves between this many positions.
constexpr std::size_t restless_poses = 3;

}  // namespace

SimulatedOptics optics_of(const Simulation& simulation) {
    SimulatedOptics optics = simulation.optics;
    const float pixels = std::min(static_cast<float>(optics.frame.width) / 1280,
                                  static_cast<float>(optics.frame.height) / 960);
    const float stretch = (1 + std::max(optics.aspect_percent, 0.0F) / 100) *
                          (1 + std::max(optics.distortion_percent, 0.0F) / 35);
    optics.ppcm *= pixels / stretch * (simulation.platen.mirror ? 0.72F : 1);
    // Pegs push a long hand towards the frame's edge.
    optics.ppcm *= simulation.platen.pegs && !simulation.platen.mirror ? 0.92F : 1;
    return optics;
}

SimulatedCamera::SimulatedCamera(std::uint32_t seed, const Simulation& simulation)
    : VirtualCamera(Source::sim, fmt::format("simulated hand {}", seed),
                    fmt::format("sim:{}", simulation.serial)),
      simulation_(simulation),
      id_(status().id),
      person_(seed),
      reader_(optics_of(simulation), simulation.platen) {
    report_size(simulation.optics.frame);
    SimulatedCamera::override_controls({});
}

void SimulatedCamera::override_controls(const ControlOverrides& controls) {
    ControlStatus exposure = {"exposure_us", automatic_exposure_us, 100, 30000, true};
    if (controls.camera_id == id_) {
        const auto wanted = controls.values.find(exposure.name);
        exposure.automatic = wanted == controls.values.end() && !controls.lock_others;
        exposure.value =
            wanted == controls.values.end() ? automatic_exposure_us : std::clamp(wanted->second, 100, 30000);
    }
    exposure_us_ = exposure.value.value_or(0);
    report_controls({exposure});
}

void SimulatedCamera::prompt(Prompt prompt) {
    VirtualCamera::prompt(prompt);
    const std::scoped_lock lock(person_mutex_);
    person_.prompt(prompt);
}

void SimulatedCamera::direct(const Direction& direction) {
    report_absence(direction.unplugged
                       ? "The simulated camera is unplugged. Plug it in with `handspan simulate --plugged`."
                       : "");
    const std::scoped_lock lock(person_mutex_);
    person_.direct(direction);
}

SimulatedPerson SimulatedCamera::person() const {
    const std::scoped_lock lock(person_mutex_);
    return person_;
}

DrawnHand SimulatedCamera::hand_in(const HandPose& pose) const {
    DrawnHand hand(pose.person, pose.placement, pose.fingers_closed ? closed_spread : 1);
    if (pose.left_hand) {
        hand.mirror();
    } else if (simulation_.platen.pegs && !pose.fingers_closed) {
        hand.rest_against_pegs();
    }
    for (int finger = 0; finger < 5; ++finger) {
        if (simulation_.missing_fingers[finger]) {
            hand.shorten(finger, 0.1F);
        }
    }
    return hand;
}

const cv::Mat& SimulatedCamera::picture_of(const HandPose& pose, std::size_t pictures_kept) {
    for (const auto& [drawn, picture] : hand_pictures_) {
        if (drawn == pose) {
            return picture;
        }
    }
    hand_pictures_.resize(std::min(hand_pictures_.size(), pictures_kept - 1));
    return hand_pictures_.emplace_front(pose, reader_.picture(hand_in(pose), pose.withdrawn_mm)).second;
}

cv::Mat SimulatedCamera::platen(Prompt /*prompt*/, std::int64_t /*frame*/) {
    std::unique_lock lock(person_mutex_);
    const std::optional<HandPose> pose = person_.next_pose();
    const std::size_t pictures_kept = person_.direction().restless ? restless_poses : 1;
    lock.unlock();
    return exposed(pose ? picture_of(*pose, pictures_kept) : reader_.empty_picture());
}

int SimulatedCamera::scene_count(Prompt prompt) const {
    // A scene on the platen does not change, and is repeated so that calibration gets enough frames.
    return prompt == Prompt::board ? DrawnBoard::held_count : 8;
}

cv::Mat SimulatedCamera::scene(Prompt prompt, int number, bool is_new) {
    if (prompt == Prompt::empty_platen) {
        return exposed(reader_.empty_picture());
    }
    if (is_new) {
        board_picture_ = reader_.board_picture(
            prompt == Prompt::board ? DrawnBoard::held(optics_of(simulation_), number) : DrawnBoard(),
            drawn_paper_level);
    }
    return exposed(board_picture_, paper_level / drawn_paper_level);
}

cv::Mat SimulatedCamera::exposed(const cv::Mat& picture, double gain) {
    gain *= static_cast<double>(exposure_us_) / automatic_exposure_us;
    return reader_.with_noise(gain == 1 ? picture : cv::Mat(picture * gain));
}

}  // namespace handspan::drivers
