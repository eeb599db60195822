#include "imaging/calibration/lens/lens.h"

#include <algorithm>
#include <opencv2/calib3d.hpp>

namespace handspan::imaging {
namespace {

/// The standard deviation of the boards' normals: about 4 degrees. With less, focal length and distance
/// cannot be told apart.
constexpr double min_tilt_spread = 0.07;
constexpr double max_focal_uncertainty = 0.02;
/// Of the frame's width: 2.5 pixels in 1280.
constexpr double max_rms_share = 0.002;
/// A polynomial follows a wide lens badly. A ratio of as many terms is taken if it fits clearly better.
constexpr int wide_lens_model =
    cv::CALIB_RATIONAL_MODEL | cv::CALIB_FIX_K3 | cv::CALIB_FIX_K5 | cv::CALIB_FIX_K6;
constexpr double wide_lens_gain = 0.8;

struct Solution {
    cv::Mat1d matrix;
    cv::Mat1d coefficients;
    std::vector<cv::Mat> turns;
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
    Solution found = {guess.clone()};
    found.rms = cv::calibrateCamera(
        std::vector(views.size(), Board{corners, 1}.points()), views, frame, found.matrix, found.coefficients,
        found.turns, cv::noArray(), found.deviations, cv::noArray(), found.errors,
        cv::CALIB_USE_LU | model | (guess.empty() ? 0 : cv::CALIB_USE_INTRINSIC_GUESS));
    return found;
} catch (const cv::Exception&) {
    fail_too_alike();
}

/// OpenCV's own first guess ignores distortion. Under a strong barrel it is several times too long, and stays
/// so.
Solution solve_from_scratch(const std::vector<Corners>& views, cv::Size corners, cv::Size frame) {
    const double focal = 0.8 * std::max(frame.width, frame.height);
    const cv::Mat1d usual({3, 3}, {focal, 0, frame.width / 2.0, 0, focal, frame.height / 2.0, 0, 0, 1});
    const Solution unaided = solve(views, corners, frame, {});
    const Solution aided = solve(views, corners, frame, usual);
    return unaided.rms < aided.rms ? unaided : aided;
}

double tilt_spread(const std::vector<cv::Mat>& turns) {
    std::vector<cv::Vec2d> leans;
    for (const cv::Mat& turn : turns) {
        cv::Matx33d rotation;
        cv::Rodrigues(turn, rotation);
        leans.push_back(cv::Vec2d(rotation(0, 2), rotation(1, 2)) * std::copysign(1, rotation(2, 2)));
    }
    cv::Scalar mean;
    cv::Scalar deviation;
    cv::meanStdDev(leans, mean, deviation);
    return cv::norm(deviation);
}

}  // namespace

Lens::Lens(cv::Size frame, cv::Point2d focal_px, cv::Point2d centre, const Coefficients& coefficients)
    : frame_(frame), focal_px_(focal_px), centre_(centre), coefficients_(coefficients) {
    constexpr double step = 0.005;
    const auto seen = [this](double radius) { return radius * stretch(radius * radius); };
    int steps = 1;
    while (steps < 600 &&
           std::abs(std::log(std::max((seen((steps + 1) * step) - seen(steps * step)) / step, 1e-9))) < 1.3) {
        ++steps;
    }
    fold_ = std::pow(steps * step, 2);
}

cv::Matx33d Lens::matrix() const {
    return {focal_px_.x, 0, centre_.x, 0, focal_px_.y, centre_.y, 0, 0, 1};
}

double Lens::stretch(double squared_radius) const {
    const double squared = std::min(squared_radius, fold_);
    const auto series = [&](int first, int second, int third) {
        return 1 + squared * (coefficients_[first] +
                              squared * (coefficients_[second] + squared * coefficients_[third]));
    };
    return series(0, 1, 4) / series(5, 6, 7);
}

cv::Point2d Lens::pixel_of(cv::Point2d ray) const {
    const double squared = ray.dot(ray);
    const cv::Point2d decentring(coefficients_[3], coefficients_[2]);
    const cv::Point2d seen = ray * (stretch(squared) + 2 * decentring.dot(ray)) + decentring * squared;
    return centre_ + cv::Point2d(seen.x * focal_px_.x, seen.y * focal_px_.y);
}

/// Newton's method. The fixed-point iteration of cv::undistortPoints diverges under strong distortion.
cv::Point2d Lens::ray_of(cv::Point2d pixel) const {
    constexpr double nudge = 1e-6;
    cv::Point2d ray((pixel.x - centre_.x) / focal_px_.x, (pixel.y - centre_.y) / focal_px_.y);
    for (int round = 0; round < 20; ++round) {
        const cv::Point2d seen = pixel_of(ray);
        const cv::Point2d miss = pixel - seen;
        if (miss.dot(miss) < 1e-6) {
            break;
        }
        const cv::Point2d by_x = (pixel_of(ray + cv::Point2d(nudge, 0)) - seen) / nudge;
        const cv::Point2d by_y = (pixel_of(ray + cv::Point2d(0, nudge)) - seen) / nudge;
        ray += cv::Point2d(miss.cross(by_y), by_x.cross(miss)) / std::max(by_x.cross(by_y), 1.0);
    }
    return ray;
}

LensFit fit_lens(std::vector<Corners> views, cv::Size corners, cv::Size frame) {
    if (views.size() < min_lens_views) {
        throw CalibrationError("Too few views of the board, or too alike: it takes " +
                               std::to_string(min_lens_views) + " that differ, and got " +
                               std::to_string(views.size()) +
                               ". Show it in more places, with a different tilt in each.");
    }
    Solution found = solve_from_scratch(views, corners, frame);
    while (views.size() > min_lens_views) {
        std::vector<double> sorted = found.errors;
        std::ranges::sort(sorted);
        if (!(sorted.back() > std::max(4 * sorted[sorted.size() / 2], max_rms_share * frame.width / 2))) {
            break;
        }
        views.erase(views.begin() + (std::ranges::max_element(found.errors) - found.errors.begin()));
        found = solve_from_scratch(views, corners, frame);
    }
    if (!cv::Rect2d({}, frame).contains({found.matrix(0, 2), found.matrix(1, 2)}) ||
        std::min(found.matrix(0, 0), found.matrix(1, 1)) <= 1) {
        fail_too_alike();
    }
    if (Solution wide = solve(views, corners, frame, found.matrix, wide_lens_model);
        wide.rms < wide_lens_gain * found.rms) {
        found = std::move(wide);
    }
    if (!(found.rms < max_rms_share * std::max(frame.width, frame.height))) {
        throw CalibrationError(
            "No one lens fits the views. Stick the board on something flat and stiff, hold it still, and "
            "keep zoom and focus fixed.");
    }
    const cv::Point2d focal(found.matrix(0, 0), found.matrix(1, 1));
    const bool is_determined =
        tilt_spread(found.turns) > min_tilt_spread && found.deviations(0) < max_focal_uncertainty * focal.x;
    if (!is_determined) {
        fail_too_alike();
    }
    Lens::Coefficients coefficients;
    std::copy_n(found.coefficients[0], std::min<int>(found.coefficients.cols, Lens::Coefficients::channels),
                std::begin(coefficients.val));
    return {{frame, focal, {found.matrix(0, 2), found.matrix(1, 2)}, coefficients},
            found.rms,
            corners,
            std::move(views)};
}

}  // namespace handspan::imaging
