#pragma once

#include "imaging/calibration/lens/lens.h"

namespace handspan::imaging {

/// A view of the board lying flat on the platen.
struct FlatBoard {
    static constexpr double max_height_mm = 50;

    Board board;
    double height_mm = 0;  ///< The height of the printed face above the platen.
    Corners corners;
};

/// The errors that remain after correction, measured on the flat board.
struct Residuals {
    double aspect_percent = 0;
    double distortion_percent = 0;
    double tilt_degrees = 0;
    double rms_mm = 0;
};

/// The radius at which 7.2.6 measures distortion.
constexpr double distortion_radius_mm = 76.2;

/// The pose of the platen relative to the camera. Positions on the platen are in millimetres from the point
/// where the optical axis meets it (6.5), with x and y directed as in the frame.
class Platen {
public:
    /// Throws CalibrationError.
    Platen(const Lens& lens, const FlatBoard& flat);

    [[nodiscard]] const Lens& lens() const { return lens_; }
    [[nodiscard]] const Residuals& residuals() const { return residuals_; }
    [[nodiscard]] double camera_height_mm() const { return -camera_[2]; }
    [[nodiscard]] Vec below_camera() const { return cv::Point2d(camera_[0], camera_[1]); }
    [[nodiscard]] double tilt_degrees() const;
    [[nodiscard]] double degrees_from(const Platen& other) const;
    [[nodiscard]] double distortion_percent() const {
        return lens_.distortion_percent(distortion_radius_mm / camera_height_mm());
    }
    /// The camera's pixels per cm at a height above the platen: on the optical axis, and in the direction
    /// with the lower resolution.
    [[nodiscard]] double ppcm(double height_mm) const;

    /// The position over the platen that a pixel shows at the given height. pixel_of() is the inverse.
    [[nodiscard]] Vec back_project(Vec pixel, double height_mm) const;
    [[nodiscard]] Outline back_project_all(Outline pixels, double height_mm) const;
    [[nodiscard]] Vec pixel_of(Vec position, double height_mm) const;

private:
    Lens lens_;
    /// The rotation from the camera's axes to the platen's, whose z points down.
    cv::Matx33d to_platen_;
    cv::Vec3d camera_;
    Residuals residuals_;
};

}  // namespace handspan::imaging
