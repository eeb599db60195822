#include "imaging/calibration/platen/empty_platen.h"

#include <algorithm>
#include <functional>
#include <opencv2/imgproc.hpp>
#include <optional>
#include <vector>

namespace handspan::imaging {
namespace {

/// The background is estimated on a grid this many cells wide.
constexpr int grid_width = 160;
/// Without a calibration, the frame is assumed to show at least this much of the platen.
constexpr float typical_frame_width_mm = 290;
constexpr float typical_frame_height_mm = 217.5F;
/// The hand area is the part of the platen within this radius of the optical axis.
constexpr float hand_radius_mm = 100;
/// A mark differs from the background by at least this many grey levels, and by this share of its level.
constexpr double min_mark_levels = 8;
constexpr double min_mark_share = 0.22;
/// Lighting departs from a cubic surface by less than this share of its level.
constexpr double max_surface_residual_share = 0.1;
constexpr float min_speck_mm = 1.2F;
constexpr float min_peg_mm = 3.8F;
constexpr float max_peg_mm = 16;
/// Fewer round marks than this are taken for crumbs or screws, not pegs.
constexpr std::size_t min_pegs = 3;
/// Without a calibration, a wide field of view makes pegs seem smaller. Smaller marks then count as pegs too,
/// if there are enough, and all but the web pin are of one size. Dirt is not that regular.
constexpr float min_unscaled_peg_mm = 2.4F;
constexpr std::ptrdiff_t min_equal_pegs = 4;
constexpr float max_equal_peg_ratio = 1.15F;
/// The largest peg is the web pin if its diameter is this many times that of the next.
constexpr float web_pin_ratio = 1.2F;
/// The platen counts as covered if marks take up more than this share of the hand area.
constexpr double max_marked_share = 0.04;

using BackProjection = std::function<Outline(Outline pixels, double height_mm)>;

cv::Mat1b difference_mask(const cv::Mat3b& picture, const cv::Mat3b& background, double share) {
    cv::Mat3b difference;
    cv::absdiff(picture, background, difference);
    cv::Mat3b allowed;
    background.convertTo(allowed, CV_8U, share);
    cv::max(allowed, cv::Scalar::all(min_mark_levels), allowed);
    cv::subtract(difference, allowed, difference);
    cv::Mat1b alike;
    cv::inRange(difference, cv::Scalar::all(0), cv::Scalar::all(0), alike);
    cv::bitwise_not(alike, alike);
    return alike;
}

/// Smooths the trusted cells, and fills each other cell from the nearest trusted ones.
cv::Mat3b smoothed_over(const cv::Mat3b& cells, const cv::Mat& trusted) {
    cv::Mat3f weights(cells.size(), cv::Vec3f::all(1e-9F));
    weights.setTo(1, trusted);
    cv::Mat3f values;
    cv::multiply(cells, weights, values, 1, CV_32F);
    const auto spread = [](const cv::Mat3f& plane) {
        cv::Mat near;
        cv::Mat far;
        cv::blur(plane, near, {7, 7});
        cv::blur(plane, far, {41, 41});
        return cv::Mat(near + far / 100 + cv::mean(plane) / 1e4);
    };
    cv::Mat3b background;
    cv::divide(spread(values), spread(weights), background, 1, CV_8U);
    return background;
}

/// Estimates the background by growing it from the cells that resemble the median of the hand area. The
/// estimate follows uneven light but does not cross edges.
cv::Mat3b estimate_background(const cv::Mat3b& cells, const cv::Mat1b& hand_area, const cv::Mat& on_platen) {
    std::vector<cv::Point> positions;
    cv::findNonZero(hand_area, positions);
    const cv::Mat1b luma = luma_of(cells);
    const auto median = positions.begin() + std::ssize(positions) / 2;
    std::ranges::nth_element(positions, median, {}, [&](cv::Point at) { return luma(at); });
    cv::Mat3b background(cells.size(), cells(*median));
    for (int round = 0; round < 10; ++round) {
        background =
            smoothed_over(cells, on_platen & ~difference_mask(cells, background, min_mark_share * 0.7));
    }
    return background;
}

/// Fits a cubic surface to the hand area by least squares. Uneven light fits such a surface, but a hand does
/// not, however blurred its edge is.
cv::Mat3b cubic_fit(const cv::Mat3b& cells, const cv::Mat1b& hand_area) {
    using Terms = cv::Vec<double, 10>;
    std::vector<cv::Point> positions;
    cv::findNonZero(hand_area, positions);
    const auto terms_at = [&](cv::Point at) {
        const auto [x, y] = cv::Point2d(at - cv::Point(cells.size() / 2)) / grid_width;
        return Terms(1, x, y, x * x, x * y, y * y, x * x * x, x * x * y, x * y * y, y * y * y);
    };
    cv::Matx<double, 10, 10> products;
    cv::Matx<double, 10, 3> moments;
    for (const cv::Point at : positions) {
        const Terms terms = terms_at(at);
        products += terms * terms.t();
        moments += terms * cv::Vec3d(cells(at)).t();
    }
    const cv::Matx<double, 3, 10> surface = products.solve(moments, cv::DECOMP_SVD).t();
    cv::Mat3b fit = cells.clone();
    for (const cv::Point at : positions) {
        fit(at) = surface * terms_at(at);
    }
    return fit;
}

/// The least diameter of a peg, given the round marks on a platen whose scale is only assumed.
float min_unscaled_diameter(const std::vector<Peg>& marks) {
    float least = min_peg_mm;
    for (const Peg& mark : marks) {
        const auto is_equal = [&](const Peg& other) {
            return other.diameter_mm >= mark.diameter_mm &&
                   other.diameter_mm <= max_equal_peg_ratio * mark.diameter_mm;
        };
        if (std::ranges::count_if(marks, is_equal) >= std::max(min_equal_pegs, std::ssize(marks) - 1)) {
            least = std::min(least, mark.diameter_mm);
        }
    }
    return least;
}

void classify_marks(EmptyPlaten& found, const BackProjection& to_platen, const Fittings& fittings,
                    float min_mm) {
    std::vector<std::vector<cv::Point>> borders;
    cv::findContours(found.marks, borders, cv::RETR_LIST, cv::CHAIN_APPROX_NONE);
    std::vector<std::vector<cv::Point>> peg_hulls;
    std::vector<Speck> round_marks;
    for (const auto& border : borders) {
        // The borders of holes have the opposite orientation, and are skipped.
        if (border.size() < 6 || cv::contourArea(border, true) >= 0) {
            continue;
        }
        std::vector<cv::Point> hull;
        cv::convexHull(border, hull);
        const Outline rim = to_platen({hull.begin(), hull.end()}, fittings.edge_height_mm);
        const cv::RotatedRect box = cv::minAreaRect(as_array(rim));
        const auto [breadth, length] = std::minmax(box.size.width, box.size.height);
        const Speck speck = {cv::minAreaRect(hull).center, length};
        if (length_of(box.center) > hand_radius_mm || length < min_speck_mm) {
            continue;
        }
        if (fittings.pegs && breadth >= min_mm && breadth <= max_peg_mm && length < 2.2F * breadth &&
            cv::contourArea(border) > 0.7 * cv::contourArea(hull)) {
            found.pegs.push_back({rim, box.center, breadth});
            peg_hulls.push_back(hull);
            round_marks.push_back(speck);
        } else {
            found.dirt.push_back(speck);
        }
    }
    if (found.pegs.size() < min_pegs) {
        found.pegs.clear();
        found.dirt.insert(found.dirt.end(), round_marks.begin(), round_marks.end());
        return;
    }
    cv::fillPoly(found.fixtures, peg_hulls, 255);
    std::ranges::sort(found.pegs, std::greater(), &Peg::diameter_mm);
    found.pegs[0].is_web_pin = found.pegs[0].diameter_mm > web_pin_ratio * found.pegs[1].diameter_mm;
}

}  // namespace

EmptyPlaten analyse_empty_platen(const cv::Mat& picture, const Platen* platen,
                                 const std::optional<Mirror>& mirror, const Fittings& fittings) {
    const cv::Size2f frame = picture.size();
    const float assumed_width_mm =
        std::max(typical_frame_width_mm, typical_frame_height_mm * frame.width / frame.height);
    const BackProjection to_platen = [&](Outline pixels, double height_mm) {
        for (Vec& point : pixels) {
            point = platen != nullptr ? platen->back_project(point, height_mm)
                                      : (point - Vec(picture.size()) / 2) * assumed_width_mm / picture.cols;
        }
        return pixels;
    };
    cv::Mat3b full_size = in_colour(picture);
    cv::Mat3b cells;
    cv::resize(full_size, cells,
               {grid_width, std::clamp(grid_width * picture.rows / picture.cols, 16, 4 * grid_width)}, 0, 0,
               cv::INTER_AREA);
    cv::Mat1b hand_area(cells.size());
    cv::Mat1f to_mirror(cells.size());
    for (int y = 0; y < cells.rows; ++y) {
        for (int x = 0; x < cells.cols; ++x) {
            const cv::Point2d pixel((x + 0.5) * picture.cols / cells.cols - 0.5,
                                    (y + 0.5) * picture.rows / cells.rows - 0.5);
            const Vec position = to_platen({pixel}, 0)[0];
            to_mirror(y, x) = mirror ? mirror->distance_to(position) : hand_radius_mm;
            hand_area(y, x) = length_of(position) < hand_radius_mm && to_mirror(y, x) > 3 ? 255 : 0;
        }
    }
    hand_area(cells.rows / 2, cells.cols / 2) = 255;
    const cv::Mat3b background = estimate_background(cells, hand_area, to_mirror > 3);

    EmptyPlaten found;
    cv::resize(background, found.clean, picture.size(), 0, 0, cv::INTER_LINEAR);
    cv::resize(to_mirror, to_mirror, picture.size(), 0, 0, cv::INTER_LINEAR);
    found.fixtures = to_mirror < 1;
    cv::medianBlur(full_size, full_size, 3);
    found.marks = difference_mask(full_size, found.clean, min_mark_share) & ~found.fixtures;
    float min_mm = min_peg_mm;
    if (platen == nullptr) {
        EmptyPlaten trial = {.marks = found.marks, .fixtures = found.fixtures.clone()};
        classify_marks(trial, to_platen, fittings, min_unscaled_peg_mm);
        min_mm = min_unscaled_diameter(trial.pegs);
    }
    classify_marks(found, to_platen, fittings, min_mm);

    double darkest = 0;
    double brightest = 0;
    cv::minMaxLoc(luma_of(background), &darkest, &brightest, nullptr, nullptr, hand_area);
    found.level = cv::mean(luma_of(background), hand_area)[0];
    // The offset keeps a few levels of noise on a black platen from counting as uneven light.
    found.evenness_percent = 100 * (darkest + min_mark_levels / 2) / (brightest + min_mark_levels / 2);
    found.is_covered =
        cv::mean(difference_mask(cells, background, min_mark_share) |
                     difference_mask(cells, cubic_fit(cells, hand_area), max_surface_residual_share),
                 hand_area)[0] /
            255 >
        max_marked_share;
    return found;
}

}  // namespace handspan::imaging
