#pragma once

#include <opencv2/core.hpp>

namespace handspan::drivers {

/// A line of sight, in millimetres: x runs right and y down from where the optical axis meets the platen, and
/// z down from the platen.
struct Sight {
    cv::Point3f from;
    cv::Point3f along;

    /// Where it meets a plane.
    [[nodiscard]] cv::Point3f meets(cv::Point3f point, cv::Point3f normal) const {
        return from + along * ((point - from).dot(normal) / along.dot(normal));
    }
};

/// A camera over a platen. Its lens follows the division model, so that calibration, which fits a polynomial,
/// does not meet its own formula.
struct SimulatedOptics {
    /// Of a finger's widest part, which makes its outline.
    static constexpr float edge_height_mm = 8;

    cv::Size frame = {1280, 960};
    float ppcm = 45;                   ///< On the optical axis, at the fingers' edge.
    float distortion_percent = -0.6F;  ///< At 76.2 mm (7.2.6); negative is barrel.
    float noise_levels = 2;
    float height_mm = 245;
    float tilt_degrees = 0;
    float aspect_percent = 0;  ///< How much denser the rows are than the columns.
    cv::Point2f axis_shift;    ///< In pixels, from the frame's centre.

    bool operator==(const SimulatedOptics&) const = default;
    [[nodiscard]] float focal_px() const { return ppcm / 10 * (height_mm - edge_height_mm); }
    [[nodiscard]] Sight sight_of(cv::Point2f pixel) const;
    /// The place that a pixel shows, at a height above the platen.
    [[nodiscard]] cv::Point2f on_platen(cv::Point2f pixel, float above_mm = edge_height_mm) const;
};

/// Turns about a level axis, so that z leans towards `direction`, which has length 1.
cv::Point3f leaned(cv::Point3f vector, cv::Point2f direction, float degrees);

}  // namespace handspan::drivers
