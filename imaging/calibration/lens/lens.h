#pragma once

#include <cmath>
#include <vector>

#include "imaging/calibration/lens/board.h"

namespace handspan::imaging {

/// A pinhole camera with OpenCV's distortion model. A ray is given in normalised image coordinates: the point
/// where it meets the plane at distance 1 along the optical axis.
class Lens {
public:
    using Coefficients = cv::Vec<double, 8>;  ///< k1, k2, p1, p2, k3, and the denominator's k4, k5, k6.

    Lens(cv::Size frame, cv::Point2d focal_px, cv::Point2d centre, const Coefficients& coefficients);

    [[nodiscard]] cv::Size frame() const { return frame_; }
    [[nodiscard]] cv::Point2d focal_px() const { return focal_px_; }
    [[nodiscard]] cv::Point2d centre() const { return centre_; }
    [[nodiscard]] const Coefficients& coefficients() const { return coefficients_; }
    [[nodiscard]] cv::Matx33d matrix() const;
    [[nodiscard]] double aspect_percent() const { return 100 * (focal_px_.y / focal_px_.x - 1); }
    /// The radial distortion at a radius in normalised image coordinates. Barrel distortion is negative.
    [[nodiscard]] double distortion_percent(double radius) const {
        return 100 * (radial_scale(radius * radius) - 1);
    }

    [[nodiscard]] cv::Point2d pixel_of(cv::Point2d ray) const;
    [[nodiscard]] cv::Point2d ray_of(cv::Point2d pixel) const;

private:
    [[nodiscard]] double radial_scale(double squared_radius) const;

    cv::Size frame_;
    cv::Point2d focal_px_;
    cv::Point2d centre_;
    Coefficients coefficients_;
    /// Outside the calibrated field of view the distortion polynomial may stop being monotonic. Beyond this
    /// squared radius the radial scale is therefore held constant.
    double max_squared_radius_ = HUGE_VAL;
};

struct LensFit {
    Lens lens;
    double rms_px = 0;
    cv::Size corners;
    std::vector<Corners> views;  ///< The views that the fit used, without outliers.
};

constexpr std::size_t min_lens_views = 5;

/// Calibrates the lens from views of a board, leaving out views that fit far worse than the rest. Throws
/// CalibrationError.
LensFit fit_lens(std::vector<Corners> views, cv::Size corners, cv::Size frame);

}  // namespace handspan::imaging
