#pragma once

#include "drivers/sim/simulated_reader.h"
#include "drivers/staged_camera.h"

namespace handspan::drivers {

/// One simulated person, who slides their hand in and lets it rest.
class SimulatedCamera : public StagedCamera {
public:
    explicit SimulatedCamera(std::uint32_t seed);

private:
    cv::Mat placed(int frame) override;
    cv::Mat lifted() override;

    std::uint32_t seed_;
    std::uint32_t placements_ = 0;
    SimulatedReader reader_;
    cv::Mat picture_;
};

}  // namespace handspan::drivers
