#include "imaging/pipeline/quality.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "imaging/edge/edge.h"
#include "imaging/edge/ranks.h"
#include "imaging/frame/pixels.h"
#include "imaging/kernels/lanes.h"

namespace handspan::imaging {
namespace {

constexpr int probe_count = 96;
constexpr int probe_size = 21;
/// The distance between the samples of a probe, in finger widths. A probe reaches about 3.5 mm to each side
/// of the edge.
constexpr float probe_step = 0.02F;

struct EdgeMeasures {
    /// In grey levels: the 10th percentile, because an outline strays where the edge is weakest.
    float step = 0;
    float noise = 0;  ///< In grey levels.
    float blur = 0;   ///< The edge's width, in finger widths.
};

/// `count` levels along the line of each probe.
template <int count>
class Profiles {
public:
    void set_line(int probe, Vec centre, Vec step) {
        lines_[probe] = line_from(centre - step * (count / 2), step);
    }

    void sample(const cv::Mat& frame) {
        sampling_kernels().levels(pixels_of(frame), lines_, length, levels_[0]);
    }

    /// One probe's levels, with the channels mixed.
    [[nodiscard]] std::array<float, count> mixed(int probe, std::array<float, 3> weights) const {
        const float* levels = levels_[probe];
        std::array<float, count> profile{};
        for (int i = 0; i < count; ++i) {
            profile[i] = weights[0] * levels[i] + weights[1] * levels[length + i] +
                         weights[2] * levels[2 * length + i];
        }
        return profile;
    }

private:
    static constexpr int length = in_whole_lanes(count);

    std::array<Line, probe_count> lines_{};
    cv::Mat1f levels_ = cv::Mat1f(probe_count, 3 * length);
};

/// Averages profiles across the fingers' edges, so that noise does not pass for sharpness.
EdgeMeasures measure_edge(const cv::Mat& frame, const HandShape& hand) {
    const auto [first, last] = hand.finger_span();
    const float orientation = hand.mirrored ? -1 : 1;
    const float step = hand.finger_width() * probe_step;
    Profiles<probe_size> across;
    // Noise is measured parallel to the edge and just outside it, where a clean picture hardly changes.
    Profiles<5> along;
    std::array<std::array<float, 3>, probe_count> weights{};
    for (int probe = 0; probe < probe_count; ++probe) {
        const int at = first + (last - first) * probe / probe_count;
        const Vec outward = normal_at(hand.outline, at, orientation);
        weights[probe] = contrast_weights(colour_step(frame, hand.outline[at], outward * (6 * step)));
        across.set_line(probe, hand.outline[at], outward * step);
        along.set_line(probe, hand.outline[at] + outward * (6 * step), Vec(-outward.y, outward.x) * 2);
    }
    across.sample(frame);
    along.sample(frame);

    std::array<float, probe_size> mean{};
    std::array<float, probe_count> steps{};
    std::array<float, probe_count> roughness{};
    for (int probe = 0; probe < probe_count; ++probe) {
        const auto profile = across.mixed(probe, weights[probe]);
        for (int i = 0; i < probe_size; ++i) {
            mean[i] += profile[i] / probe_count;
        }
        steps[probe] = std::accumulate(&profile[4], &profile[7], 0.0F) / 3 -
                       std::accumulate(&profile[14], &profile[17], 0.0F) / 3;
        const auto beside = along.mixed(probe, weights[probe]);
        for (std::size_t i = 1; i + 1 < beside.size(); ++i) {
            roughness[probe] += std::abs(2 * beside[i] - beside[i - 1] - beside[i + 1]) / 4;
        }
    }
    float steepest = 1e-3F;
    for (int i = 2; i < probe_size; ++i) {
        steepest = std::max(steepest, (mean[i - 2] - mean[i]) / 2);
    }
    const float edge_height = std::max(mean.front() - mean.back(), steepest);
    return {.step = std::max(value_of_rank(steps, probe_count / 10), 1.0F),
            .noise = value_of_rank(roughness, probe_count / 2),
            .blur = edge_height / steepest * probe_step};
}

/// Maps `useless` to 0 and `ideal` to 1, linearly, and clamps the result.
float grade(float value, float useless, float ideal) {
    return std::clamp((value - useless) / (ideal - useless), 0.0F, 1.0F);
}

float separation_of(const HandShape& hand) {
    float sum = 0;
    float count = 0;
    float worst = 1;
    for (int web = 0; web < 4; ++web) {
        if (!hand.landmarks.is_usable_web(web)) {
            continue;
        }
        ++count;
        const float gap =
            grade(gap_at(hand, web), 0, 0.8F) * grade(depth_at(hand, web), 0, web == 0 ? 2.5F : 3.0F);
        sum += gap;
        worst = std::min(worst, gap);
    }
    return count > 0 ? (sum / count + worst) / 2 : 1;
}

/// The highest value of one measure among the usable long fingers.
float worst_of(const TracedHand& traced, float EdgeEvidence::* measure) {
    float worst = 0;
    for (int finger = index_finger; finger <= little_finger; ++finger) {
        worst =
            traced.shape.landmarks.usable[finger] ? std::max(worst, traced.edges[finger].*measure) : worst;
    }
    return worst;
}

}  // namespace

Quality quality_of(const cv::Mat& frame, const TracedHand& traced, float visible_share) {
    const EdgeMeasures edge = measure_edge(frame, traced.shape);
    // The added grey level allows for noise that rounding and compression hide.
    const float contrast = grade(std::log2(edge.step / (edge.noise + 1)), 0.5F, 5.5F);
    // The first grade tells a blurred frame, and the second a single finger that moves.
    const float sharpness =
        std::min(grade(edge.blur, 0.36F, 0.03F), grade(worst_of(traced, &EdgeEvidence::blur), 3.2F, 1.15F));
    const float separation = separation_of(traced.shape);
    const float completeness = grade(visible_share, 0.3F, 1);
    const float regularity = grade(worst_of(traced, &EdgeEvidence::roughness), 0.0065F, 0.0015F);
    const auto percent = [](float share) { return static_cast<int>(std::lround(100 * share)); };
    // The overall quality is at least 1, because in a record 0 also means unknown (7.2.7).
    return {.overall = std::max(
                1, percent(std::pow(contrast * sharpness * separation * completeness * regularity, 0.2F))),
            .contrast = percent(contrast),
            .sharpness = percent(sharpness),
            .separation = percent(separation),
            .completeness = percent(completeness),
            .regularity = percent(regularity)};
}

}  // namespace handspan::imaging
