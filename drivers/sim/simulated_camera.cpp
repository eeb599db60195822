#include "drivers/sim/simulated_camera.h"

namespace handspan::drivers {

SimulatedCamera::SimulatedCamera(std::uint32_t seed)
    : StagedCamera("simulated hand " + std::to_string(seed)), seed_(seed) {}

cv::Mat SimulatedCamera::placed(int frame) {
    constexpr std::array<float, 3> withdrawn_mm = {14, 5, 0};
    placements_ += frame == 0 ? 1 : 0;
    if (std::cmp_less(frame, withdrawn_mm.size())) {
        picture_ = reader_.picture(DrawnHand(seed_, placements_), withdrawn_mm[frame]);
    }
    return reader_.with_noise(picture_);
}

cv::Mat SimulatedCamera::lifted() {
    return reader_.with_noise(reader_.empty_picture());
}

}  // namespace handspan::drivers
