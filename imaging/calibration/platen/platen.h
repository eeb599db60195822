#pragma once

#include "imaging/calibration/lens/lens.h"

namespace handspan::imaging {

/// The board as it lay on the platen.
struct FlatBoard {
    static constexpr double max_height_mm = 50;

    Board board;
    double height_mm = 0;  ///< Of its face, above the platen.
    Corners corners;
};

/// What is left after correction, measured on the flat board.
struct Residuals {
    double aspect_percent = 0;
    double distortion_percent = 0;
    double tilt_degrees = 0;
    double rms_mm = 0;
};

/// The radius at which 7.2.6 measures distortion.
constexpr double distortion_radius_mm = 76.2;

/// Where the platen lies before a lens. Places are in millimetres from where the optical axis meets it (6.5),
/// with x and y as in the frame.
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
    /// On the optical axis, in the coarser direction.
    [[nodiscard]] double ppcm(double height_mm) const;

    [[nodiscard]] Vec place_of(Vec pixel, double height_mm) const;
    [[nodiscard]] Outline places_of(Outline pixels, double height_mm) const;
    [[nodiscard]] Vec pixel_of(Vec place, double height_mm) const;

private:
    Lens lens_;
    cv::Matx33d to_platen_;  ///< From the camera's axes. z runs down from the platen.
    cv::Vec3d camera_;
    Residuals residuals_;
};

}  // namespace handspan::imaging
