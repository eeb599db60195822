#include "drivers/sim/simulated_camera.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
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
    : VirtualCamera(fmt::format("simulated hand {}", seed), fmt::format("sim:{}", simulation.serial)),
      seed_(seed),
      simulation_(simulation),
      reader_(optics_of(simulation), simulation.platen) {
    report_size(simulation.optics.frame);
    SimulatedCamera::override_controls({});
}

void SimulatedCamera::override_controls(const ControlOverrides& controls) {
    ControlStatus exposure = {"exposure_us", automatic_exposure_us, 100, 30000, true};
    if (controls.camera_id == status().id) {
        const auto wanted = controls.values.find(exposure.name);
        exposure.automatic = wanted == controls.values.end() && !controls.lock_others;
        exposure.value =
            wanted == controls.values.end() ? automatic_exposure_us : std::clamp(wanted->second, 100, 30000);
    }
    exposure_us_ = exposure.value.value_or(0);
    report_controls({exposure});
}

DrawnHand SimulatedCamera::hand() const {
    DrawnHand hand(seed_, placements_);
    if (simulation_.platen.pegs) {
        hand.rest_against_pegs();
    }
    for (int finger = 0; finger < 5; ++finger) {
        if (simulation_.missing_fingers[finger]) {
            hand.shorten(finger, 0.1F);
        }
    }
    return hand;
}

cv::Mat SimulatedCamera::placed(int frame) {
    constexpr std::array<float, 3> withdrawn_mm = {14, 5, 0};
    placements_ += frame == 0 ? 1 : 0;
    if (std::cmp_less(frame, withdrawn_mm.size())) {
        picture_ = reader_.picture(hand(), withdrawn_mm[frame]);
    }
    return exposed(picture_);
}

cv::Mat SimulatedCamera::lifted() {
    return exposed(reader_.empty_picture());
}

int SimulatedCamera::scene_count(Prompt prompt) const {
    // A scene on the platen does not change, and is repeated so that calibration gets enough frames.
    return prompt == Prompt::board ? DrawnBoard::held_count : 8;
}

cv::Mat SimulatedCamera::scene(Prompt prompt, int number, bool is_new) {
    if (prompt == Prompt::empty_platen) {
        return lifted();
    }
    if (is_new) {
        picture_ = reader_.board_picture(
            prompt == Prompt::board ? DrawnBoard::held(optics_of(simulation_), number) : DrawnBoard(),
            drawn_paper_level);
    }
    return exposed(picture_, paper_level / drawn_paper_level);
}

cv::Mat SimulatedCamera::exposed(const cv::Mat& picture, double gain) {
    gain *= static_cast<double>(exposure_us_) / automatic_exposure_us;
    return reader_.with_noise(gain == 1 ? picture : cv::Mat(picture * gain));
}

}  // namespace handspan::drivers
