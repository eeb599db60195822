#pragma once

#include <opencv2/core.hpp>

namespace handspan::drivers {

/// A camera ray, in millimetres: x runs right and y down from where the optical axis meets the platen, and
/// z down from the platen.
struct Ray {
    cv::Point3f from;
    cv::Point3f along;

    /// The ray's intersection with the plane through `point`.
    [[nodiscard]] cv::Point3f intersect(cv::Point3f point, cv::Point3f normal) const {
        return from + along * ((point - from).dot(normal) / along.dot(normal));
    }
};

/// A camera over a platen. Its distortion follows the division model on purpose: calibration fits a
/// polynomial, and should not be tested against its own model.
struct SimulatedOptics {
    /// The height of a finger's widest part above the platen. The camera sees the outline at this height.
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
    [[nodiscard]] Ray ray_through(cv::Point2f pixel) const;
    /// The position in millimetres that a pixel shows, at a height above the platen.
    [[nodiscard]] cv::Point2f on_platen(cv::Point2f pixel, float above_mm = edge_height_mm) const;
};

/// Rotates a vector about a horizontal axis, so that z tilts towards `direction`, which has length 1.
cv::Point3f tilted(cv::Point3f vector, cv::Point2f direction, float degrees);

}  // namespace handspan::drivers
