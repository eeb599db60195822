#include "drivers/live/freeze_detector.h"

#include <functional>
#include <opencv2/imgproc.hpp>
#include <string_view>
#include <utility>

namespace handspan::drivers::live {
namespace {

/// With fewer repeats, a slow source may only be holding its rate.
constexpr std::size_t min_frozen_repeats = 5;
constexpr std::chrono::seconds max_repeated_subject{2};
/// A video encoder repeats a scene in which nothing moves until its next key frame.
constexpr std::chrono::seconds max_repeated_empty_scene{30};

/// A picture shows a subject if edges of this contrast, in levels, touch this share of its cells. The outline
/// of a hand does, but pegs do not.
constexpr double subject_edge_levels = 10;
constexpr double min_subject_edge_share = 0.04;
/// In a picture with noise, neighbouring pixels differ on average by at least this many levels.
constexpr double min_noise_levels = 0.25;

/// Reads a few kilobytes from all over the frame, which nearly always tell two frames apart.
std::size_t hash_of_samples(std::string_view frame) {
    constexpr std::size_t samples = 61;
    constexpr std::size_t sample_size = 64;
    std::size_t hash = frame.size();
    for (std::size_t i = 0; i < samples; ++i) {
        hash =
            31 * hash + std::hash<std::string_view>()(frame.substr(frame.size() * i / samples, sample_size));
    }
    return hash;
}

std::optional<std::chrono::seconds> time_allowed_for(RawFrame frame) {
    FrameDecoder decoder;
    const cv::Mat grey = decoder.decode(frame, false);
    if (grey.cols < 2) {
        return max_repeated_subject;
    }
    const cv::Size grid(80, 60);
    cv::Mat cells;
    cv::resize(grey, cells, grid, 0, 0, cv::INTER_AREA);
    cv::morphologyEx(cells, cells, cv::MORPH_GRADIENT, cv::Mat());
    if (cv::countNonZero(cells > subject_edge_levels) >= min_subject_edge_share * grid.area()) {
        return max_repeated_subject;
    }
    const double noise = cv::norm(grey.colRange(1, grey.cols), grey.colRange(0, grey.cols - 1), cv::NORM_L1) /
                         static_cast<double>(grey.total());
    return noise >= min_noise_levels ? std::optional(max_repeated_empty_scene) : std::nullopt;
}

}  // namespace

void FreezeDetector::add_frame(const FrameFormat& format, const Bytes& bytes, TimePoint now) {
    if (!equals_last_frame(bytes)) {
        repeats_ = 0;
        first_seen_ = now;
    } else if (++repeats_ == min_frozen_repeats) {
        allowed_ = time_allowed_for({format, bytes});
    }
    is_frozen_ = repeats_ >= min_frozen_repeats && allowed_ && now - first_seen_ >= *allowed_;
}

/// The first frame whose samples have not changed counts as equal, because the whole of the frame before it
/// was not hashed.
bool FreezeDetector::equals_last_frame(const Bytes& bytes) {
    if (const std::size_t hash = hash_of_samples(as_text(bytes)); std::exchange(sample_hash_, hash) != hash) {
        whole_hash_.reset();
        return false;
    }
    const std::size_t hash = std::hash<std::string_view>()(as_text(bytes));
    return std::exchange(whole_hash_, hash).value_or(hash) == hash;
}

}  // namespace handspan::drivers::live
