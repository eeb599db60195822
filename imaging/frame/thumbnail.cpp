#include "imaging/frame/thumbnail.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <span>

#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

/// Each pixel of a thumbnail is the mean of a patch this many pixels wide and two high.
constexpr int patch_width = 8;

template <int channels>
cv::Mat means_of_patches(const cv::Mat& frame, cv::Size grid, cv::Range rows) {
    std::array<std::size_t, tuning::thumbnail_long_side> offsets{};
    for (int x = 0; x < grid.width; ++x) {
        offsets[x] =
            static_cast<std::size_t>(frame.cols - patch_width) * (2 * x + 1) / (2 * grid.width) * channels;
    }
    cv::Mat thumbnail(rows.size(), grid.width, CV_8UC(channels));
    std::uint8_t* mean = thumbnail.data;
    for (int y = rows.start; y < rows.end; ++y) {
        const auto row = static_cast<int>(std::int64_t{frame.rows - 2} * (2 * y + 1) / (2 * grid.height));
        const std::uint8_t* upper = frame.ptr(row);
        const std::uint8_t* lower = frame.ptr(row + 1);
        for (const std::size_t offset : std::span(offsets).first(grid.width)) {
            for (int channel = 0; channel < channels; ++channel) {
                int sum = patch_width;
                for (int i = channel; i < patch_width * channels; i += channels) {
                    sum += upper[offset + i] + lower[offset + i];
                }
                *mean++ = static_cast<std::uint8_t>(sum / (2 * patch_width));
            }
        }
    }
    return thumbnail;
}

std::span<const std::uint8_t> levels_of(const cv::Mat& thumbnail) {
    return {thumbnail.data, thumbnail.total() * thumbnail.channels()};
}

int count_edges(const std::uint8_t* from, const std::uint8_t* to, int count) {
    int edges = 0;
    for (int i = 0; i < count; ++i) {
        edges += static_cast<int>(std::abs(from[i] - to[i]) >
                                  tuning::thumbnail_edge_levels + from[i] / tuning::thumbnail_edge_divisor);
    }
    return edges;
}

/// At most `count` rows from the thumbnail's middle.
cv::Mat middle_rows_of_thumbnail(const cv::Mat& frame, int count) {
    if (frame.cols < patch_width || frame.rows < 2) {
        return frame.clone();
    }
    const cv::Size grid = frame.cols >= frame.rows
                              ? cv::Size(tuning::thumbnail_long_side, tuning::thumbnail_short_side)
                              : cv::Size(tuning::thumbnail_short_side, tuning::thumbnail_long_side);
    const int skipped = std::max(grid.height - count, 0) / 2;
    return (frame.channels() == 1 ? means_of_patches<1>
                                  : means_of_patches<3>)(frame, grid, {skipped, grid.height - skipped});
}

}  // namespace

cv::Mat thumbnail_of(const cv::Mat& frame) {
    return middle_rows_of_thumbnail(frame, tuning::thumbnail_long_side);
}

bool has_features_in_middle(const cv::Mat& frame) {
    constexpr int rows = 6;
    return !is_featureless(middle_rows_of_thumbnail(frame, rows));
}

bool is_featureless(const cv::Mat& thumbnail) {
    // Each pixel is compared with the next but one, so that a blurred edge shows its full contrast.
    constexpr int reach = 2;
    const int channels = thumbnail.channels();
    int edges = 0;
    for (int y = 0; y < thumbnail.rows && edges < tuning::min_thumbnail_edges; ++y) {
        edges += count_edges(thumbnail.ptr(y), thumbnail.ptr(y) + std::min(reach, thumbnail.cols) * channels,
                             (thumbnail.cols - reach) * channels);
        edges += count_edges(thumbnail.ptr(y), thumbnail.ptr(std::min(y + reach, thumbnail.rows - 1)),
                             thumbnail.cols * channels);
    }
    return edges < tuning::min_thumbnail_edges;
}

bool is_same_scene(const cv::Mat& thumbnail, const cv::Mat& earlier) {
    const auto now = levels_of(thumbnail);
    const auto then = levels_of(earlier);
    const auto total = [](auto levels) {
        return static_cast<float>(
            std::accumulate(levels.begin(), levels.end(), static_cast<int>(levels.size())));
    };
    const float light = total(now) / total(then);
    int changed = 0;
    for (std::size_t i = 0; i < now.size(); ++i) {
        const auto level = static_cast<float>(then[i]);
        changed += static_cast<int>(std::abs(static_cast<float>(now[i]) - level * light) >
                                    level / 16 + static_cast<float>(tuning::min_cue_contrast));
    }
    return std::max(light, 1 / light) < tuning::max_light_factor &&
           changed < tuning::max_changed_share * static_cast<double>(now.size());
}

}  // namespace handspan::imaging
