#include "imaging/calibration/platen/empty_platen.h"

#include <functional>
#include <opencv2/imgproc.hpp>

namespace handspan::imaging {
namespace {

constexpr int survey_cells = 160;
constexpr float usual_frame_width_mm = 290;
constexpr float hand_radius_mm = 100;
/// A mark differs from its ground by this many levels, and by this share.
constexpr double min_mark_levels = 8;
constexpr double min_mark_share = 0.22;
constexpr double max_bend_share = 0.1;
constexpr float min_speck_mm = 1.2F;
constexpr float min_peg_mm = 3.8F;
constexpr float max_peg_mm = 16;
/// Two round marks may be crumbs or screws.
constexpr std::size_t min_pegs = 3;
constexpr float web_pin_ratio = 1.2F;
/// Of the middle.
constexpr double max_marked_share = 0.04;

using Locate = std::function<Outline(Outline pixels, double height_mm)>;

cv::Mat1b differing(const cv::Mat3b& picture, const cv::Mat3b& ground, double share) {
    cv::Mat3b difference;
    cv::absdiff(picture, ground, difference);
    cv::Mat3b allowed;
    ground.convertTo(allowed, CV_8U, share);
    cv::max(allowed, cv::Scalar::all(min_mark_levels), allowed);
    cv::subtract(difference, allowed, difference);
    cv::Mat1b alike;
    cv::inRange(difference, cv::Scalar::all(0), cv::Scalar::all(0), alike);
    cv::bitwise_not(alike, alike);
    return alike;
}

/// Smooths the trusted cells, and fills the others from ever further away.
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
    cv::Mat3b ground;
    cv::divide(spread(values), spread(weights), ground, 1, CV_8U);
    return ground;
}

/// Grows the ground from the cells that are like the middle's median, so that it follows uneven light but no
/// edge.
cv::Mat3b ground_of(const cv::Mat3b& cells, const cv::Mat1b& middle, const cv::Mat& on_platen) {
    std::vector<cv::Point> places;
    cv::findNonZero(middle, places);
    const cv::Mat1b luma = luma_of(cells);
    const auto median = places.begin() + std::ssize(places) / 2;
    std::ranges::nth_element(places, median, {}, [&](cv::Point at) { return luma(at); });
    cv::Mat3b ground(cells.size(), cells(*median));
    for (int round = 0; round < 10; ++round) {
        ground = smoothed_over(cells, on_platen & ~differing(cells, ground, min_mark_share * 0.7));
    }
    return ground;
}

/// The nearest cubic surface. Light follows one, but a hand does not, however soft its edge is.
cv::Mat3b gentle_fit(const cv::Mat3b& cells, const cv::Mat1b& middle) {
    using Terms = cv::Vec<double, 10>;
    std::vector<cv::Point> places;
    cv::findNonZero(middle, places);
    const auto terms_at = [&](cv::Point at) {
        const auto [x, y] = cv::Point2d(at - cv::Point(cells.size() / 2)) / survey_cells;
        return Terms(1, x, y, x * x, x * y, y * y, x * x * x, x * x * y, x * y * y, y * y * y);
    };
    cv::Matx<double, 10, 10> products;
    cv::Matx<double, 10, 3> moments;
    for (const cv::Point at : places) {
        const Terms terms = terms_at(at);
        products += terms * terms.t();
        moments += terms * cv::Vec3d(cells(at)).t();
    }
    const cv::Matx<double, 3, 10> surface = products.solve(moments, cv::DECOMP_SVD).t();
    cv::Mat3b fit = cells.clone();
    for (const cv::Point at : places) {
        fit(at) = surface * terms_at(at);
    }
    return fit;
}

void sort_marks(EmptyPlaten& found, const Locate& locate, const Fittings& fittings) {
    std::vector<std::vector<cv::Point>> borders;
    cv::findContours(found.marks, borders, cv::RETR_LIST, cv::CHAIN_APPROX_NONE);
    std::vector<std::vector<cv::Point>> peg_hulls;
    std::vector<Speck> round_marks;
    for (const auto& border : borders) {
        // Holes run the other way round.
        if (border.size() < 6 || cv::contourArea(border, true) >= 0) {
            continue;
        }
        std::vector<cv::Point> hull;
        cv::convexHull(border, hull);
        const Outline rim = locate({hull.begin(), hull.end()}, fittings.edge_height_mm);
        const cv::RotatedRect box = cv::minAreaRect(as_array(rim));
        const auto [breadth, length] = std::minmax(box.size.width, box.size.height);
        const Speck speck = {cv::minAreaRect(hull).center, length};
        if (length_of(box.center) > hand_radius_mm || length < min_speck_mm) {
            continue;
        }
        if (fittings.pegs && breadth >= min_peg_mm && breadth <= max_peg_mm && length < 2.2F * breadth &&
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
    cv::fillPoly(found.never_hand, peg_hulls, 255);
    std::ranges::sort(found.pegs, std::greater(), &Peg::diameter_mm);
    found.pegs[0].stops_web = found.pegs[0].diameter_mm > web_pin_ratio * found.pegs[1].diameter_mm;
}

}  // namespace

EmptyPlaten survey(const cv::Mat& picture, const Platen* platen, const std::optional<Mirror>& mirror,
                   const Fittings& fittings) {
    const Locate locate = [&](Outline pixels, double height_mm) {
        for (Vec& point : pixels) {
            point = platen != nullptr
                        ? platen->place_of(point, height_mm)
                        : (point - Vec(picture.size()) / 2) * usual_frame_width_mm / picture.cols;
        }
        return pixels;
    };
    cv::Mat3b sharp = in_colour(picture);
    cv::Mat3b cells;
    cv::resize(sharp, cells,
               {survey_cells, std::clamp(survey_cells * picture.rows / picture.cols, 16, 4 * survey_cells)},
               0, 0, cv::INTER_AREA);
    cv::Mat1b middle(cells.size());
    cv::Mat1f to_mirror(cells.size());
    for (int y = 0; y < cells.rows; ++y) {
        for (int x = 0; x < cells.cols; ++x) {
            const cv::Point2d pixel((x + 0.5) * picture.cols / cells.cols - 0.5,
                                    (y + 0.5) * picture.rows / cells.rows - 0.5);
            const Vec place = locate({pixel}, 0)[0];
            to_mirror(y, x) = mirror ? mirror->distance_to(place) : hand_radius_mm;
            middle(y, x) = length_of(place) < hand_radius_mm && to_mirror(y, x) > 3 ? 255 : 0;
        }
    }
    middle(cells.rows / 2, cells.cols / 2) = 255;
    const cv::Mat3b ground = ground_of(cells, middle, to_mirror > 3);

    EmptyPlaten found;
    cv::resize(ground, found.clean, picture.size(), 0, 0, cv::INTER_LINEAR);
    cv::resize(to_mirror, to_mirror, picture.size(), 0, 0, cv::INTER_LINEAR);
    found.never_hand = to_mirror < 1;
    cv::medianBlur(sharp, sharp, 3);
    found.marks = differing(sharp, found.clean, min_mark_share) & ~found.never_hand;
    sort_marks(found, locate, fittings);

    double darkest = 0;
    double brightest = 0;
    cv::minMaxLoc(luma_of(ground), &darkest, &brightest, nullptr, nullptr, middle);
    found.level = cv::mean(luma_of(ground), middle)[0];
    // On black, a few levels are noise and no unevenness.
    found.evenness_percent = 100 * (darkest + min_mark_levels / 2) / (brightest + min_mark_levels / 2);
    found.is_covered = cv::mean(differing(cells, ground, min_mark_share) |
                                    differing(cells, gentle_fit(cells, middle), max_bend_share),
                                middle)[0] /
                           255 >
                       max_marked_share;
    return found;
}

}  // namespace handspan::imaging
