#include "daemon/capture/hand_snapshot.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <numeric>
#include <opencv2/imgproc.hpp>
#include <utility>

#include "imaging/frame/channels.h"

namespace handspan::daemon {
namespace {

constexpr int thumbnail_noise_levels = 4;
/// When a hand is lifted, its shadow goes and the exposure starts to change.
constexpr double surroundings_tolerance = 0.15;
constexpr double min_unchanged_surroundings = 0.6;
/// A "no signal" picture may have the platen's level, but it lacks the platen's shading and noise.
constexpr double max_uniformity_gain = 0.25;
/// This is less than the contrast of any hand that can be used.
constexpr double hand_tolerance = 0.04;
/// The palm and the wrist make up this much of a hand.
constexpr double min_unchanged_hand = 0.5;

}  // namespace

HandSnapshot::HandSnapshot(cv::Mat thumbnail, const imaging::Outline& outline, cv::Size frame)
    : thumbnail_(std::move(thumbnail)), is_hand_(thumbnail_.size(), 0) {
    imaging::FrameVector<cv::Point> cells(outline.size());
    std::ranges::transform(outline, cells.begin(), [&](imaging::Vec point) {
        return cv::Point(cvFloor(point.x) * is_hand_.cols / frame.width,
                         cvFloor(point.y) * is_hand_.rows / frame.height);
    });
    const cv::Point* points = cells.data();
    const auto count = static_cast<int>(cells.size());
    cv::fillPoly(is_hand_, &points, &count, count > 0 ? 1 : 0, 1);
}

bool HandSnapshot::surroundings_show_in(const cv::Mat& thumbnail) const {
    return unchanged_in(thumbnail, surroundings_tolerance).of_surroundings >= min_unchanged_surroundings &&
           uniformity_of(thumbnail) - uniformity_of(thumbnail_) < max_uniformity_gain;
}

double HandSnapshot::uniformity_of(const cv::Mat& thumbnail) const {
    const cv::Mat luma = imaging::luma_of(thumbnail);
    std::array<int, 256> counts{};
    for (std::size_t cell = 0; cell < luma.total(); ++cell) {
        counts[luma.data[cell]] += is_hand_.data[cell] == 0 ? 1 : 0;
    }
    return 1.0 * std::ranges::max(counts) / std::max(std::reduce(counts.begin(), counts.end()), 1);
}

bool HandSnapshot::hand_shows_in(const cv::Mat& thumbnail) const {
    // If the surroundings have changed, a patch of light may have the level that the hand had.
    const Shares unchanged = unchanged_in(thumbnail, hand_tolerance);
    return unchanged.of_hand >= min_unchanged_hand && unchanged.of_surroundings >= min_unchanged_surroundings;
}

HandSnapshot::Shares HandSnapshot::unchanged_in(const cv::Mat& thumbnail, double tolerance) const {
    if (thumbnail.size() != thumbnail_.size()) {
        return {};
    }
    const bool is_mixed = thumbnail.type() != thumbnail_.type();
    const cv::Mat now = is_mixed ? imaging::luma_of(thumbnail) : thumbnail;
    const cv::Mat then = is_mixed ? imaging::luma_of(thumbnail_) : thumbnail_;
    const std::size_t channels = now.channels();
    const auto is_near = [=](int level, int before) {
        return std::abs(level - before) <= thumbnail_noise_levels + tolerance * before;
    };
    Shares cells;
    for (std::size_t cell = 0; cell < now.total(); ++cell) {
        const std::uint8_t* levels = now.data + cell * channels;
        (is_hand_.data[cell] != 0 ? cells.of_hand : cells.of_surroundings) +=
            std::equal(levels, levels + channels, then.data + cell * channels, is_near) ? 1 : 0;
    }
    const int hand_cells = cv::countNonZero(is_hand_);
    return {cells.of_hand / std::max(hand_cells, 1),
            cells.of_surroundings / std::max(is_hand_.size().area() - hand_cells, 1)};
}

}  // namespace handspan::daemon
