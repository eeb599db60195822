#include "drivers/sim/simulated_reader.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

namespace handspan::drivers {
namespace {

/// Distance and colour change slowly, so they are worked out on a grid this coarse and interpolated.
constexpr int grid_pixels = 4;
constexpr float edge_blur_pixels = 2;
/// The noise is drawn once, this much larger than a frame, and each frame takes another part of it.
constexpr int noise_slack = 32;

/// Calls `value` with the pixel at the centre of each grid cell, and interpolates the results.
template <class Cell, class Function>
cv::Mat_<Cell> sampled(cv::Size frame, Function value) {
    cv::Mat_<Cell> grid(frame / grid_pixels);
    const cv::Size2f cell(static_cast<float>(frame.width) / static_cast<float>(grid.cols),
                          static_cast<float>(frame.height) / static_cast<float>(grid.rows));
    for (int y = 0; y < grid.rows; ++y) {
        for (int x = 0; x < grid.cols; ++x) {
            grid(y, x) = value(cv::Point2f((static_cast<float>(x) + 0.5F) * cell.width - 0.5F,
                                           (static_cast<float>(y) + 0.5F) * cell.height - 0.5F));
        }
    }
    cv::Mat_<Cell> full;
    cv::resize(grid, full, frame, 0, 0, cv::INTER_LINEAR);
    return full;
}

float light_at(cv::Point2f mm) {
    return 1 - mm.dot(mm) / (350 * 350) + mm.y / 1500;
}

}  // namespace

cv::Point2f SimulatedOptics::on_platen(cv::Point2f pixel) const {
    const cv::Point2f seen = (pixel - cv::Point2f(frame - cv::Size(1, 1)) / 2) * (10 / ppcm);
    return seen * (1 - distortion_percent / 100 * seen.dot(seen) / (76.2F * 76.2F));
}

SimulatedReader::SimulatedReader(const SimulatedOptics& optics) : optics_(optics) {}

cv::Mat SimulatedReader::empty_picture() const {
    return sampled<cv::Vec3b>(optics_.frame, [&](cv::Point2f pixel) {
        return cv::Vec3b(cv::Vec3f(40, 35, 32) * light_at(optics_.on_platen(pixel)));
    });
}

cv::Mat SimulatedReader::picture(const DrawnHand& hand, float withdrawn_mm) const {
    const cv::Point2f shift(withdrawn_mm, 0);
    const cv::Mat1f distance = sampled<float>(
        optics_.frame, [&](cv::Point2f pixel) { return hand.distance(optics_.on_platen(pixel) - shift); });
    const cv::Mat3b skin = sampled<cv::Vec3b>(optics_.frame, [&](cv::Point2f pixel) {
        const cv::Point2f mm = optics_.on_platen(pixel);
        return cv::Vec3b(hand.colour(mm - shift, distance(cv::Point(pixel))) * light_at(mm));
    });
    cv::Mat3b picture = empty_picture();
    const float cover_per_mm = optics_.ppcm / 10 / edge_blur_pixels;
    for (int y = 0; y < picture.rows; ++y) {
        for (int x = 0; x < picture.cols; ++x) {
            const float cover = 0.5F - distance(y, x) * cover_per_mm;
            if (cover >= 1) {
                picture(y, x) = skin(y, x);
            } else if (cover > 0) {
                picture(y, x) = cv::Vec3f(picture(y, x)) * (1 - cover) + cv::Vec3f(skin(y, x)) * cover;
            }
        }
    }
    return picture;
}

cv::Mat SimulatedReader::with_noise(const cv::Mat& picture) {
    if (noise_.empty()) {
        noise_.create(optics_.frame + cv::Size(noise_slack, noise_slack), CV_8SC3);
        random_.fill(noise_, cv::RNG::NORMAL, 0, optics_.noise_levels);
    }
    const cv::Point corner = {random_.uniform(0, noise_slack), random_.uniform(0, noise_slack)};
    cv::Mat frame;
    cv::add(picture, noise_(cv::Rect(corner, optics_.frame)), frame, cv::noArray(), CV_8U);
    return frame;
}

}  // namespace handspan::drivers
