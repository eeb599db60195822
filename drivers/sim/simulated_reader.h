#pragma once

#include "drivers/sim/drawn_hand.h"

namespace handspan::drivers {

struct SimulatedOptics {
    cv::Size frame = {1280, 960};
    float ppcm = 45;  ///< At the frame's centre.
    /// How much nearer to the centre the lens puts a point 76.2 mm out (7.2.6); negative is barrel.
    float distortion_percent = -0.6F;
    float noise_levels = 2;

    /// The place on the platen, in millimetres, that a pixel shows.
    [[nodiscard]] cv::Point2f on_platen(cv::Point2f pixel) const;
};

/// Photographs drawn hands on a dark, unevenly lit platen.
class SimulatedReader {
public:
    explicit SimulatedReader(const SimulatedOptics& optics = {});

    /// A BGR picture without noise. `withdrawn_mm` moves the hand back towards its arm.
    [[nodiscard]] cv::Mat picture(const DrawnHand& hand, float withdrawn_mm = 0) const;
    [[nodiscard]] cv::Mat empty_picture() const;

    /// Other noise at each call.
    cv::Mat with_noise(const cv::Mat& picture);

private:
    SimulatedOptics optics_;
    cv::RNG random_;
    cv::Mat noise_;
};

}  // namespace handspan::drivers
