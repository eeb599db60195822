#include "imaging/segment/cues.h"

#include <algorithm>
#include <array>
#include <opencv2/imgproc.hpp>
#include <span>

#include "imaging/frame/channels.h"
#include "imaging/segment/background.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

constexpr std::array<Cue, 6> all_cues = {{{"lighter", 0, false},
                                          {"darker", 0, true},
                                          {"redder", 1, false},
                                          {"greener", 1, true},
                                          {"yellower", 2, false},
                                          {"bluer", 2, true}}};

/// Light multiplies, so in its logarithm a hand stands out as much in the shade as in the light.
cv::Mat1b log_of(const cv::Mat1b& luma) {
    static const cv::Mat1b table = [] {
        cv::Mat1b levels(1, 256);
        for (int i = 0; i < 256; ++i) {
            levels(i) = cv::saturate_cast<std::uint8_t>(255 * std::log1p(i / tuning::log_luma_offset) /
                                                        std::log1p(255 / tuning::log_luma_offset));
        }
        return levels;
    }();
    cv::Mat1b out;
    cv::LUT(luma, table, out);
    return out;
}

cv::Mat1b hue_of(const cv::Mat& bgr, float blue, float green, float red) {
    cv::Mat1b plane;
    cv::transform(bgr, plane, cv::Matx14f(blue, green, red, 128));
    return plane;
}

using Histogram = std::array<int, 256>;

/// Of every third cell.
Histogram histogram_of(const cv::Mat1b& rise) {
    Histogram histogram{};
    for (int y = 1; y < rise.rows; y += 3) {
        const std::uint8_t* row = rise[y];
        for (int x = 1; x < rise.cols; x += 3) {
            ++histogram[row[x]];
        }
    }
    return histogram;
}

/// Otsu's method. cv::threshold does not tell how well its threshold separates.
Split thresholded(Split split, const Histogram& histogram) {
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
        if (count_below == 0 || count_below == count) {
            continue;
        }
        const double high = (sum - sum_below) / (count - count_below);
        const double low = sum_below / count_below;
        const double explained =
            count_below * (count - count_below) / count * (high - low) * (high - low) / spread;
        if (explained > split.separability && high - low >= tuning::min_cue_contrast) {
            split.separability = explained;
            split.low = low;
            split.high = high;
        }
    }
    return split;
}

/// The mean of a function of the outermost cells.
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

double share_of_edge_above(const Split& split) {
    return mean_along_edge(
        split.rise, [level = cvFloor(split.level(0.5))](int cell) { return static_cast<int>(cell > level); });
}

cv::Mat1b softened(const cv::Mat1b& plane) {
    cv::Mat1b soft;
    cv::GaussianBlur(plane, soft, {3, 3}, 0);
    return soft;
}

}  // namespace

cv::Mat1b brightness_of(const cv::Mat& image) {
    return softened(log_of(luma_of(image)));
}

FrameVector<cv::Mat1b> planes_of(const cv::Mat& image) {
    if (image.channels() == 1) {
        return {brightness_of(image)};
    }
    return {brightness_of(image), softened(hue_of(image, 0, -1, 1)), softened(hue_of(image, -1, 0.5F, 0.5F))};
}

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

std::optional<Split> clean_split(const cv::Mat1b& brightness) {
    const Cue& cue =
        all_cues[cv::mean(brightness)[0] >= mean_along_edge(brightness, std::identity()) ? 0 : 1];
    const cv::Mat1b rise = above_ground(cue.pick({brightness}));
    const Split split = thresholded({.cue = cue, .rise = rise}, histogram_of(rise));
    const bool is_clean = split.separability >= tuning::clean_separability &&
                          share_of_edge_above(split) < tuning::max_edge_share;
    return is_clean ? std::optional(split) : std::nullopt;
}

FrameVector<Split> ranked_splits(const FrameVector<cv::Mat1b>& planes, bool crowded) {
    FrameVector<Split> splits;
    const auto add = [&](Split split, double max_edge_share) {
        if (split.separability >= tuning::min_separability && share_of_edge_above(split) < max_edge_share) {
            splits.push_back(std::move(split));
        }
    };
    for (const Cue& cue : std::span(all_cues).first(2 * planes.size())) {
        const cv::Mat1b plane = cue.pick(planes);
        const cv::Mat1b rise = above_ground(plane);
        Histogram histogram = histogram_of(rise);
        const Split plain = thresholded({.cue = cue, .rise = rise}, histogram);
        add(plain, tuning::max_edge_share);
        std::fill(histogram.begin() + cvCeil(plain.level(0.5)), histogram.end(), 0);
        add(thresholded({.cue = cue, .rise = rise, .faint = true}, histogram), tuning::max_edge_share);
        if (crowded) {
            add(thresholded({.cue = cue, .rise = plane, .levelled = false}, histogram_of(plane)),
                tuning::max_crowded_edge_share);
        }
    }
    std::ranges::sort(splits, {},
                      [](const Split& split) { return std::pair(split.faint, -split.separability); });
    return splits;
}

}  // namespace handspan::imaging
