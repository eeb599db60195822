#include "imaging/segment/cues.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <opencv2/imgproc.hpp>
#include <span>
#include <utility>

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

constexpr std::array<Cue, 6> all_cues = {{{"lighter", 0, false},
                                          {"darker", 0, true},
                                          {"redder", 1, false},
                                          {"greener", 1, true},
                                          {"yellower", 2, false},
                                          {"bluer", 2, true}}};

/// The histogram of every third cell of every third row.
Histogram histogram_of(const cv::Mat1b& response) {
    // Neighbours mostly have the same level, and would each wait for the count of the one before.
    std::array<Histogram, 4> parts{};
    for (int y = 1; y < response.rows; y += 3) {
        const std::uint8_t* row = response[y];
        for (int x = 1, columns = response.cols; x < columns; x += 3) {
            ++parts[x % parts.size()][row[x]];
        }
    }
    Histogram histogram{};
    for (const Histogram& part : parts) {
        std::ranges::transform(histogram, part, histogram.begin(), std::plus());
    }
    return histogram;
}

/// Fills in the class means and the separability by Otsu's method. cv::threshold does not report the
/// separability.
Threshold otsu(Threshold threshold, const Histogram& histogram) {
    double count = 0;
    double sum = 0;
    double squares = 0;
    for (int level = 0; level < 256; ++level) {
        count += histogram[level];
        sum += level * histogram[level];
        squares += static_cast<double>(level * level) * histogram[level];
    }
    const double spread = squares - sum * sum / count;
    double count_below = 0;
    double sum_below = 0;
    for (int level = 0; level < 255; ++level) {
        count_below += histogram[level];
        sum_below += level * histogram[level];
        if (histogram[level] == 0 || count_below == count) {
            continue;
        }
        const double foreground_mean = (sum - sum_below) / (count - count_below);
        const double background_mean = sum_below / count_below;
        const double explained = count_below * (count - count_below) / count *
                                 (foreground_mean - background_mean) * (foreground_mean - background_mean) /
                                 spread;
        if (explained > threshold.separability &&
            foreground_mean - background_mean >= tuning::min_cue_contrast) {
            threshold.separability = explained;
            threshold.background_mean = background_mean;
            threshold.foreground_mean = foreground_mean;
        }
    }
    return threshold;
}

/// The mean of `function` over the cells on the plane's border.
double mean_along_edge(const cv::Mat1b& plane, auto function) {
    int sum = 0;
    for (int x = 0; x < plane.cols; ++x) {
        sum += function(plane(0, x)) + function(plane(plane.rows - 1, x));
    }
    for (int y = 0; y < plane.rows; ++y) {
        sum += function(plane(y, 0)) + function(plane(y, plane.cols - 1));
    }
    return sum / (2.0 * (plane.rows + plane.cols));
}

double share_of_edge_above(const Threshold& threshold) {
    return mean_along_edge(threshold.response, [level = cvFloor(threshold.level(0.5))](int cell) {
        return static_cast<int>(cell > level);
    });
}

}  // namespace

cv::Mat1b above(const cv::Mat1b& plane, double level) {
    cv::Mat1b mask;
    cv::threshold(plane, mask, level, 255, cv::THRESH_BINARY);
    return mask;
}

cv::Mat1b Cue::pick(const FrameVector<cv::Mat1b>& planes) const {
    if (!inverted) {
        return planes.at(plane);
    }
    cv::Mat1b negative;
    cv::bitwise_not(planes.at(plane), negative);
    return negative;
}

CueThresholds::CueThresholds(const FrameVector<cv::Mat1b>& planes)
    : planes_(&planes), brightness_background_(planes[0]) {
    const Cue& cue = all_cues[cv::mean(planes[0])[0] >= mean_along_edge(planes[0], std::identity()) ? 0 : 1];
    const cv::Mat1b response = brightness_background_.response(cue.inverted);
    brightness_histogram_ = histogram_of(response);
    brightness_ = otsu({.cue = cue, .response = response}, brightness_histogram_);
}

std::optional<Threshold> CueThresholds::of_brightness() const {
    const bool is_reliable = brightness_.separability >= tuning::fast_path_separability &&
                             share_of_edge_above(brightness_) < tuning::max_edge_share;
    return is_reliable ? std::optional(brightness_) : std::nullopt;
}

FrameVector<Threshold> CueThresholds::ranked(bool hand_may_fill_frame) const {
    const FrameVector<cv::Mat1b>& planes = *planes_;
    FrameVector<Threshold> thresholds;
    const auto add = [&](Threshold threshold, double max_edge_share) {
        if (threshold.separability >= tuning::min_separability &&
            share_of_edge_above(threshold) < max_edge_share) {
            thresholds.push_back(std::move(threshold));
        }
    };
    FrameVector<BackgroundEstimate> backgrounds = {brightness_background_};
    std::for_each(planes.begin() + 1, planes.end(),
                  [&](const cv::Mat1b& plane) { backgrounds.emplace_back(plane); });
    for (const Cue& cue : std::span(all_cues).first(2 * planes.size())) {
        const bool is_known = cue.name == brightness_.cue.name;
        const cv::Mat1b response =
            is_known ? brightness_.response : backgrounds[cue.plane].response(cue.inverted);
        Histogram histogram = is_known ? brightness_histogram_ : histogram_of(response);
        const Threshold primary = otsu({.cue = cue, .response = response}, histogram);
        add(primary, tuning::max_edge_share);
        std::fill(histogram.begin() + cvCeil(primary.level(0.5)), histogram.end(), 0);
        add(otsu({.cue = cue, .response = response, .is_secondary = true}, histogram),
            tuning::max_edge_share);
        if (hand_may_fill_frame) {
            const cv::Mat1b plane = cue.pick(planes);
            add(otsu({.cue = cue, .response = plane, .is_background_subtracted = false}, histogram_of(plane)),
                tuning::max_close_view_edge_share);
        }
    }
    std::ranges::sort(thresholds, {}, [](const Threshold& threshold) {
        return std::pair(threshold.is_secondary, -threshold.separability);
    });
    return thresholds;
}

}  // namespace handspan::imaging
