#pragma once

#include "drivers/sim/optics.h"

namespace handspan::drivers {

/// A chessboard on white paper, somewhere between the camera and the platen.
struct DrawnBoard {
    static constexpr int held_count = 16;

    cv::Point3f centre;
    float turn_degrees = 4;
    cv::Point2f tilt_direction = {1, 0};
    float tilt_degrees = 0;
    cv::Size corners = {9, 6};
    float square_mm = 12;

    /// The board in one of `held_count` hand-held poses, which together cover the frame.
    static DrawnBoard held(const SimulatedOptics& optics, int number);

    /// `white` is the paper's grey level. Above 255 it clips, as in an overexposed image.
    void draw(cv::Mat3b& picture, const SimulatedOptics& optics, float white) const;
};

}  // namespace handspan::drivers
