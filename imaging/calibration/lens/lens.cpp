#include "imaging/calibration/lens/lens.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <opencv2/calib3d.hpp>
#include <utility>
#include <vector>

namespace handspan::imaging {
namespace {

/// The least standard deviation of the boards' normals, about 4 degrees. With less variation in tilt, focal
/// length and distance cannot be told apart.
constexpr double min_tilt_spread = 0.07;
constexpr double max_focal_uncertainty = 0.02;
/// The largest RMS reprojection error, as a share of the frame's width: 2.5 pixels in 1280.
constexpr double max_rms_share = 0.002;
/// A polynomial fits the distortion of a wide-angle lens badly. The rational model, with as many terms, is
/// used instead if it brings the RMS error below `wide_lens_error_ratio` times the polynomial's.
constexpr int wide_lens_model =
    cv::CALIB_RATIONAL_MODEL | cv::CALIB_FIX_K3 | cv::CALIB_FIX_K5 | cv::CALIB_FIX_K6;
constexpr double wide_lens_error_ratio = 0.8;

struct Solution {
    cv::Mat1d matrix;
    cv::Mat1d coefficients;
    std::vector<cv::Mat> rotation_vectors;
    cv::Mat1d deviations;
    std::vector<double> errors;
    double rms = 0;
};

[[noreturn]] void fail_too_alike() {
    throw CalibrationError(
        "The views of the board are too alike. Tilt it by about 25 degrees, a different way for each view.");
}

Solution solve(const std::vector<Corners>& views, cv::Size corners, cv::Size frame, const cv::Mat1d& guess,
               int model = 0) try {
    Solution solution = {guess.clone()};
    solution.rms = cv::calibrateCamera(
        std::vector(views.size(), Board{corners, 1}.points()), views, frame, solution.matrix,
        solution.coefficients, solution.rotation_vectors, cv::noArray(), solution.deviations, cv::noArray(),
        solution.errors, cv::CALIB_USE_LU | model | (guess.empty() ? 0 : cv::CALIB_USE_INTRINSIC_GUESS));
    return solution;
} catch (const cv::Exception&) {
    fail_too_alike();
}

/// Solves from two initial guesses and keeps the better fit. OpenCV's own guess ignores distortion: under
/// strong barrel distortion its focal length is several times too long, and the solver does not recover.
Solution solve_from_scratch(const std::vector<Corners>& views, cv::Size corners, cv::Size frame) {
    const double focal = 0.8 * std::max(frame.width, frame.height);
    const cv::Mat1d typical_matrix({3, 3},
                                   {focal, 0, frame.width / 2.0, 0, focal, frame.height / 2.0, 0, 0, 1});
    const Solution from_opencv_guess = solve(views, corners, frame, {});
    const Solution from_typical_guess = solve(views, corners, frame, typical_matrix);
    return from_opencv_guess.rms < from_typical_guess.rms ? from_opencv_guess : from_typical_guess;
}

double tilt_spread(const std::vector<cv::Mat>& rotation_vectors) {
    std::vector<cv::Vec2d> normals;
    for (const cv::Mat& rotation_vector : rotation_vectors) {
        cv::Matx33d rotation;
        cv::Rodrigues(rotation_vector, rotation);
        normals.push_back(cv::Vec2d(rotation(0, 2), rotation(1, 2)) * std::copysign(1, rotation(2, 2)));
    }
    cv::Scalar mean;
    cv::Scalar deviation;
    cv::meanStdDev(normals, mean, deviation);
    return cv::norm(deviation);
}

}  // namespace

Lens::Lens(cv::Size frame, cv::Point2d focal_px, cv::Point2d centre, const Coefficients& coefficients)
    : frame_(frame), focal_px_(focal_px), centre_(centre), coefficients_(coefficients) {
    constexpr double step = 0.005;
    const auto distorted = [this](double radius) { return radius * radial_scale(radius * radius); };
    int steps = 1;
    while (steps < 600 &&
           std::abs(std::log(
               std::max((distorted((steps + 1) * step) - distorted(steps * step)) / step, 1e-9))) < 1.3) {
        ++steps;
    }
    max_squared_radius_ = std::pow(steps * step, 2);
}

cv::Matx33d Lens::matrix() const {
    return {focal_px_.x, 0, centre_.x, 0, focal_px_.y, centre_.y, 0, 0, 1};
}

double Lens::radial_scale(double squared_radius) const {
    const double squared = std::min(squared_radius, max_squared_radius_);
    const auto series = [&](int first, int second, int third) {
        return 1 + squared * (coefficients_[first] +
                              squared * (coefficients_[second] + squared * coefficients_[third]));
    };
    return series(0, 1, 4) / series(5, 6, 7);
}

cv::Point2d Lens::pixel_of(cv::Point2d ray) const {
    const double squared = ray.dot(ray);
    const cv::Point2d decentring(coefficients_[3], coefficients_[2]);
    const cv::Point2d distorted =
        ray * (radial_scale(squared) + 2 * decentring.dot(ray)) + decentring * squared;
    return centre_ + cv::Point2d(distorted.x * focal_px_.x, distorted.y * focal_px_.y);
}

/// Uses Newton's method, because the fixed-point iteration of cv::undistortPoints diverges under strong
/// distortion.
cv::Point2d Lens::ray_of(cv::Point2d pixel) const {
    constexpr double epsilon = 1e-6;
    cv::Point2d ray((pixel.x - centre_.x) / focal_px_.x, (pixel.y - centre_.y) / focal_px_.y);
    for (int round = 0; round < 20; ++round) {
        const cv::Point2d distorted = pixel_of(ray);
        const cv::Point2d residual = pixel - distorted;
        if (residual.dot(residual) < 1e-6) {
            break;
        }
        const cv::Point2d by_x = (pixel_of(ray + cv::Point2d(epsilon, 0)) - distorted) / epsilon;
        const cv::Point2d by_y = (pixel_of(ray + cv::Point2d(0, epsilon)) - distorted) / epsilon;
        ray += cv::Point2d(residual.cross(by_y), by_x.cross(residual)) / std::max(by_x.cross(by_y), 1.0);
    }
    return ray;
}

LensFit fit_lens(std::vector<Corners> views, cv::Size corners, cv::Size frame) {
    if (views.size() < min_lens_views) {
        throw CalibrationError(
            fmt::format("Too few views of the board, or too alike: it takes {} that differ, and got {}. Show "
                        "it in more places, with a different tilt in each.",
                        min_lens_views, views.size()));
    }
    Solution solution = solve_from_scratch(views, corners, frame);
    while (views.size() > min_lens_views) {
        std::vector<double> sorted = solution.errors;
        std::ranges::sort(sorted);
        if (!(sorted.back() > std::max(4 * sorted[sorted.size() / 2], max_rms_share * frame.width / 2))) {
            break;
        }
        views.erase(views.begin() + (std::ranges::max_element(solution.errors) - solution.errors.begin()));
        solution = solve_from_scratch(views, corners, frame);
    }
    if (!cv::Rect2d({}, frame).contains({solution.matrix(0, 2), solution.matrix(1, 2)}) ||
        std::min(solution.matrix(0, 0), solution.matrix(1, 1)) <= 1) {
        fail_too_alike();
    }
    if (Solution wide = solve(views, corners, frame, solution.matrix, wide_lens_model);
        wide.rms < wide_lens_error_ratio * solution.rms) {
        solution = std::move(wide);
    }
    if (!(solution.rms < max_rms_share * std::max(frame.width, frame.height))) {
        throw CalibrationError(
            "No one lens fits the views. Stick the board on something flat and stiff, hold it still, and "
            "keep zoom and focus fixed.");
    }
    const cv::Point2d focal(solution.matrix(0, 0), solution.matrix(1, 1));
    const bool is_determined = tilt_spread(solution.rotation_vectors) > min_tilt_spread &&
                               solution.deviations(0) < max_focal_uncertainty * focal.x;
    if (!is_determined) {
        fail_too_alike();
    }
    Lens::Coefficients coefficients;
    std::copy_n(solution.coefficients[0],
                std::min<int>(solution.coefficients.cols, Lens::Coefficients::channels),
                std::begin(coefficients.val));
    return {{frame, focal, {solution.matrix(0, 2), solution.matrix(1, 2)}, coefficients},
            solution.rms,
            corners,
            std::move(views)};
}

}  // namespace handspan::imaging
