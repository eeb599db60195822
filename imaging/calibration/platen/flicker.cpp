#include "imaging/calibration/platen/flicker.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <opencv2/imgproc.hpp>
#include <utility>
#include <vector>

#include "imaging/frame/channels.h"

namespace handspan::imaging {
namespace {

/// The longer side at which stripes are looked for, and that at which frames are compared.
constexpr int stripe_side_px = 640;
constexpr int comparison_side_px = 48;
/// Added to each level, so that the noise of a black platen does not count as a large ratio.
constexpr double flicker_floor_levels = 4;
/// Fewer stripes across the picture cannot be told from uneven light.
constexpr double min_stripes = 2.5;
/// Padding the picture with zeros makes the steps between its frequencies finer.
constexpr int spectrum_padding = 2;
/// In logarithms of levels, the edge of an object exceeds these: from pixel to pixel, and between any two
/// pixels.
constexpr float max_gradient = 0.1F;
constexpr double max_stripe_difference = 0.45;
/// Stripes are alike in most of 3 x 3 tiles, to within this share of their amplitude. The edge of a shadow, a
/// row of pegs or a hand is not.
constexpr int tiles_per_side = 3;
constexpr int min_alike_tiles = 6;
constexpr double max_tile_difference = 0.55;
/// Two frames whose levels differ by more than this factor are a lit and an unlit one of an infrared camera.
constexpr double max_flicker_factor = 1.6;

cv::Mat1f log_levels(const cv::Mat& frame, int max_side_px) {
    const double scale = std::min(1.0, static_cast<double>(max_side_px) / std::max(frame.cols, frame.rows));
    cv::Mat1f levels;
    luma_of(frame).convertTo(levels, CV_32F, 1, flicker_floor_levels);
    const auto scaled = [=](int side) { return std::max(cvRound(side * scale), 2 * tiles_per_side); };
    cv::resize(levels, levels, {scaled(frame.cols), scaled(frame.rows)}, 0, 0, cv::INTER_AREA);
    cv::log(levels, levels);
    return levels;
}

double median_value(std::vector<double> values) {
    const std::size_t n = values.size() / 2;
    std::ranges::nth_element(values, values.begin() + static_cast<std::ptrdiff_t>(n));
    return values[n];
}

/// The spectrum of the gradient, whose two parts make a complex number. Clipping it mutes the edges of
/// objects.
cv::Mat2f spectrum_of_gradient(const cv::Mat1f& levels) {
    cv::Mat1f window;
    cv::createHanningWindow(window, levels.size(), CV_32F);
    cv::Mat2f padded(levels.size() * spectrum_padding, cv::Vec2f());
    for (int y = 1; y < levels.rows; ++y) {
        for (int x = 1; x < levels.cols; ++x) {
            const auto step_from = [&](float level) {
                return std::clamp(levels(y, x) - level, -max_gradient, max_gradient);
            };
            padded(y, x) = window(y, x) * cv::Vec2f(step_from(levels(y, x - 1)), step_from(levels(y - 1, x)));
        }
    }
    cv::dft(padded, padded);
    return padded;
}

/// The frequencies that may be those of stripes, in cycles per pixel along x and y. An object can outweigh
/// the stripes, so each octave has its candidates: the strongest wave, and the strongest that follows the
/// rows or the columns, as a sensor's shutter does.
std::vector<cv::Point2d> candidate_waves(const cv::Mat1f& levels) {
    struct Peak {
        double strength = 0;
        cv::Point2d wave;
    };
    const cv::Mat2f spectrum = spectrum_of_gradient(levels);
    std::map<std::pair<int, bool>, Peak> peaks;
    for (int y = 0; y <= spectrum.rows / 2; ++y) {
        for (int x = 0; x < spectrum.cols; ++x) {
            const double across = x <= spectrum.cols / 2 ? x : x - spectrum.cols;
            const double stripes = std::hypot(across, y) / spectrum_padding;
            if (stripes < min_stripes) {
                continue;
            }
            Peak& peak = peaks[{std::ilogb(stripes / min_stripes), x == 0 || y == 0}];
            if (const double strength = cv::norm(spectrum(y, x)); strength >= peak.strength) {
                peak = {strength, {across / spectrum.cols, static_cast<double>(y) / spectrum.rows}};
            }
        }
    }
    std::vector<cv::Point2d> waves(peaks.size());
    std::ranges::transform(peaks, waves.begin(), [](const auto& peak) { return peak.second.wave; });
    return waves;
}

/// The cosine and sine parts of a wave with this frequency. They are fitted by least squares to the
/// differences over a quarter of its period, without those that cross the edge of an object.
cv::Vec2d wave_in(const cv::Mat1f& levels, cv::Rect tile, cv::Point2d wave) {
    constexpr double turn = 2 * std::numbers::pi;
    const cv::Point step = wave / (4 * wave.dot(wave));
    tile &= cv::Rect(-step, levels.size());
    cv::Matx33d products;
    cv::Vec3d moments;
    for (int y = tile.y; y < tile.br().y; ++y) {
        for (int x = tile.x; x < tile.br().x; ++x) {
            const double difference = levels(y + step.y, x + step.x) - levels(y, x);
            if (std::abs(difference) < max_stripe_difference) {
                const double phase = turn * wave.dot(cv::Point2d(x, y));
                const cv::Vec3d terms(std::cos(phase), std::sin(phase), 1);
                products += terms * terms.t();
                moments += terms * difference;
            }
        }
    }
    const cv::Vec3d fit = products.solve(moments, cv::DECOMP_SVD);
    const double gain = std::max(2 * std::sin(turn / 2 * wave.dot(step)), 1.0);
    return {fit[0] / gain, fit[1] / gain};
}

/// The wave's amplitude if most tiles agree on it and on its phase, and otherwise 0.
double common_amplitude(const cv::Mat1f& levels, cv::Point2d wave) {
    const cv::Size size = levels.size() / tiles_per_side;
    std::vector<cv::Vec2d> tiles;
    for (int row = 0; row < tiles_per_side; ++row) {
        for (int column = 0; column < tiles_per_side; ++column) {
            tiles.push_back(wave_in(levels, {{column * size.width, row * size.height}, size}, wave));
        }
    }
    double largest = 0;
    for (const cv::Vec2d& reference : tiles) {
        std::vector<double> alike;
        for (const cv::Vec2d& tile : tiles) {
            if (cv::norm(tile - reference) < max_tile_difference * cv::norm(reference)) {
                alike.push_back(cv::norm(tile));
            }
        }
        largest = std::max(largest, std::ssize(alike) >= min_alike_tiles ? median_value(alike) : 0);
    }
    return largest;
}

/// The logarithm of the ratio between bright and dark stripes.
double stripe_contrast(const cv::Mat& frame) {
    const cv::Mat1f levels = log_levels(frame, stripe_side_px);
    double amplitude = 0;
    for (const cv::Point2d wave : candidate_waves(levels)) {
        amplitude = std::max(amplitude, common_amplitude(levels, wave));
    }
    return 2 * amplitude;
}

/// The logarithm of the ratio by which most of the picture changes from one frame to the next, most of the
/// time.
double frame_contrast(std::span<const cv::Mat> frames) {
    std::vector<double> changes;
    cv::Mat1f before;
    for (const cv::Mat& frame : frames) {
        const cv::Mat1f levels = log_levels(frame, comparison_side_px);
        if (!before.empty()) {
            const cv::Mat1f cells(cv::abs(levels - before));
            const double change = median_value({cells.begin(), cells.end()});
            changes.push_back(change < std::log(max_flicker_factor) ? change : 0);
        }
        before = levels;
    }
    return changes.empty() ? 0 : median_value(changes);
}

}  // namespace

double flicker_depth(std::span<const cv::Mat> frames) {
    const cv::Mat& lit =
        *std::ranges::max_element(frames, {}, [](const cv::Mat& frame) { return cv::mean(frame)[0]; });
    return 1 - std::exp(-std::max(stripe_contrast(lit), frame_contrast(frames)));
}

}  // namespace handspan::imaging
