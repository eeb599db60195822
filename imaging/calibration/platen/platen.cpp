#include "imaging/calibration/platen/platen.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <opencv2/calib3d.hpp>
#include <vector>

namespace handspan::imaging {
namespace {

constexpr double degrees_in_a_radian = 180 / std::numbers::pi;

/// Explains the displacements from the true positions to the measured ones by a linear map, a keystone and a
/// radial term, which give the residual aspect, tilt and distortion.
Residuals residuals_of(const Outline& truth, const Outline& seen, double camera_height_mm) {
    cv::Mat1d terms;
    cv::Mat1d displacements;
    for (int i = 0; i < count_of(truth); ++i) {
        const cv::Point2d at = truth[i] / distortion_radius_mm;
        const cv::Point2d displacement = (seen[i] - truth[i]) / distortion_radius_mm;
        const double squared = at.dot(at);
        terms.push_back(
            cv::Mat1d({2, 9}, {at.x, 0, at.y, 0, 1, 0, at.x * at.x, at.x * at.y, at.x * squared, 0, at.y, 0,
                               at.x, 0, 1, at.y * at.x, at.y * at.y, at.y * squared}));
        displacements.push_back(displacement.x);
        displacements.push_back(displacement.y);
    }
    cv::Mat1d fit;
    cv::solve(terms, displacements, fit, cv::DECOMP_SVD);
    return {.aspect_percent = 100 * (fit(1) - fit(0)),
            .distortion_percent = 100 * fit(8),
            .tilt_degrees =
                std::hypot(fit(6), fit(7)) * camera_height_mm / distortion_radius_mm * degrees_in_a_radian,
            .rms_mm = cv::norm(displacements) / std::sqrt(count_of(truth)) * distortion_radius_mm};
}

}  // namespace

Platen::Platen(const Lens& lens, const FlatBoard& flat) : lens_(lens) {
    const std::vector<cv::Point3f> points = flat.board.points();
    cv::Vec3d rotation_vector;
    cv::Vec3d translation;
    cv::solvePnP(points, flat.corners, lens.matrix(), lens.coefficients(), rotation_vector, translation);
    cv::Matx33d rotation;
    cv::Rodrigues(rotation_vector, rotation);
    const cv::Vec3d down = rotation * cv::Vec3d(0, 0, std::copysign(1, rotation(2, 2)));
    const double height = down.dot(translation) + flat.height_mm;
    const bool is_possible = height > 2 * flat.height_mm && height < 1e5 && down[2] > 0.1;
    if (!is_possible) {
        throw CalibrationError(
            "The board's place makes no sense. Check its size and height, and repeat the lens step.");
    }
    const cv::Vec3d right = cv::normalize(cv::Vec3d(1, 0, 0) - down * down[0]);
    const cv::Vec3d ahead = down.cross(right);
    to_platen_ = {right[0], right[1], right[2], ahead[0], ahead[1], ahead[2], down[0], down[1], down[2]};
    camera_ = to_platen_ * cv::Vec3d(0, 0, -height / down[2]);

    Outline truth;
    for (const cv::Point3d point : points) {
        const cv::Vec3d position = camera_ + to_platen_ * (rotation * cv::Vec3d(point) + translation);
        truth.emplace_back(position[0], position[1]);
    }
    residuals_ = residuals_of(
        truth, back_project_all({flat.corners.begin(), flat.corners.end()}, flat.height_mm), height);
}

double Platen::tilt_degrees() const {
    return std::acos(std::min(to_platen_(2, 2), 1.0)) * degrees_in_a_radian;
}

double Platen::degrees_from(const Platen& other) const {
    return std::acos(std::min(to_platen_.row(2).dot(other.to_platen_.row(2)), 1.0)) * degrees_in_a_radian;
}

double Platen::ppcm(double height_mm) const {
    return 10 * std::min(lens_.focal_px().x, lens_.focal_px().y) * to_platen_(2, 2) /
           (camera_height_mm() - height_mm);
}

Vec Platen::back_project(Vec pixel, double height_mm) const {
    const cv::Point2d ray = lens_.ray_of(pixel);
    const cv::Vec3d along = to_platen_ * cv::Vec3d(ray.x, ray.y, 1);
    const cv::Vec3d position = camera_ + along * ((camera_height_mm() - height_mm) / std::max(along[2], 0.1));
    return cv::Point2d(position[0], position[1]);
}

Outline Platen::back_project_all(Outline pixels, double height_mm) const {
    for (Vec& point : pixels) {
        point = back_project(point, height_mm);
    }
    return pixels;
}

Vec Platen::pixel_of(Vec position, double height_mm) const {
    const cv::Vec3d seen = to_platen_.t() * (cv::Vec3d(position.x, position.y, -height_mm) - camera_);
    return lens_.pixel_of({seen[0] / seen[2], seen[1] / seen[2]});
}

}  // namespace handspan::imaging
