#pragma once

#include <bitset>
#include <cstdint>
#include <string>

#include "drivers/sim/simulated_reader.h"
#include "drivers/virtual_camera.h"

namespace handspan::drivers {

struct Simulation {
    SimulatedOptics optics;  ///< optics_of() adjusts the scale.
    SimulatedPlaten platen;
    std::string serial = "1";
    std::bitset<5> missing_fingers;
    bool operator==(const Simulation&) const = default;
};

/// One simulated person, who slides their hand in and lets it rest, and who shows a board when asked.
class SimulatedCamera : public VirtualCamera {
public:
    explicit SimulatedCamera(std::uint32_t seed, const Simulation& simulation = {});

    void override_controls(const ControlOverrides& controls) override;

private:
    cv::Mat placed(int frame) override;
    cv::Mat lifted() override;
    [[nodiscard]] int scene_count(Prompt prompt) const override;
    cv::Mat scene(Prompt prompt, int number, bool is_new) override;

    [[nodiscard]] DrawnHand hand() const;
    cv::Mat exposed(const cv::Mat& picture, double gain = 1);

    std::uint32_t seed_;
    Simulation simulation_;
    std::uint32_t placements_ = 0;
    SimulatedReader reader_;
    cv::Mat picture_;
    int exposure_us_ = 0;
};

/// The simulation's optics, scaled so that a hand and the mirror, if any, are in view.
SimulatedOptics optics_of(const Simulation& simulation);

}  // namespace handspan::drivers
