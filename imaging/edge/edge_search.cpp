#include "imaging/edge/edge_search.h"

#include <numeric>

#include "imaging/edge/best_path.h"
#include "imaging/edge/colour.h"
#include "imaging/edge/edge.h"
#include "imaging/edge/guide.h"
#include "imaging/tuning.h"

namespace handspan::imaging {
namespace {

constexpr float search_samples_per_finger = 40;
/// The search reaches this many samples to each side of the guide.
constexpr int search_reach = 12;
constexpr int search_columns = 2 * search_reach + 1;
/// Further samples at both ends, which only tell the colours beside an edge.
constexpr int search_margin = 3;
/// The colours across the guide at one of its points, from the inside out.
using SearchLine = std::array<Colour, search_columns + 2 * search_margin>;

float median_value(FrameVector<float> values) {
    const auto middle = values.begin() + std::ssize(values) / 2;
    std::ranges::nth_element(values, middle);
    return *middle;
}

float step_at(const SearchLine& line, int column, int reach) {
    return norm(line[column + search_margin + reach] - line[column + search_margin - reach],
                tuning::edge_luma_weight);
}

/// The step in colour at each column of each line. A step towards the skin's colour counts for less, because
/// it is the far side of a shadow or the next finger.
cv::Mat1f steps_along(const FrameVector<SearchLine>& lines, Colour skin) {
    cv::Mat1f steps(static_cast<int>(lines.size()), search_columns);
    for (int row = 0; row < steps.rows; ++row) {
        const SearchLine& line = lines[row];
        for (int x = 0; x < search_columns; ++x) {
            const Colour across = line[x + search_margin + 1] - line[x + search_margin - 1];
            const bool leaves_skin =
                dot(across, line[x + search_margin] - skin, tuning::edge_luma_weight) > 0;
            steps(row, x) = step_at(line, x, 1) * (leaves_skin ? 1 : tuning::inward_step_share);
        }
    }
    return steps;
}

/// The column of the edge in each row.
FrameVector<int> path_through(const cv::Mat1f& steps) {
    FrameVector<float> strongest(steps.rows);
    for (int i = 0; i < steps.rows; ++i) {
        strongest[i] = *std::max_element(steps[i], steps[i] + search_columns);
    }
    const float typical = median_value(std::move(strongest)) + 1e-3F;
    cv::Mat1f gains(steps.size());
    for (int i = 0; i < steps.rows; ++i) {
        // The path must meet the guide at both ends.
        const auto from_end = static_cast<float>(std::min(i, steps.rows - 1 - i));
        const float pull = tuning::guide_pull + 0.2F / (1 + from_end * from_end * from_end);
        for (int x = 0; x < search_columns; ++x) {
            // The gain levels off, so that a bright object's edge cannot outweigh a long stretch of the
            // finger's.
            const auto off = static_cast<float>(x - search_reach);
            gains(i, x) = 2 * steps(i, x) / (steps(i, x) + typical) - pull * off * off;
        }
    }
    return best_path(gains, tuning::edge_move_cost);
}

/// Sets the weight of each point at which a foreign object lies against the finger's side to 0.
void ignore_hidden_points(FrameVector<float>& weights, const FrameVector<Colour>& outside, Colour skin,
                          int tip) {
    const SceneColours scene = {skin, median_of(outside), chroma_noise_of(outside)};
    constexpr int kept_at_ends = 4;
    for (int i = kept_at_ends; i + kept_at_ends < std::ssize(weights); ++i) {
        if (static_cast<float>(std::abs(i - tip)) > points_per_finger && scene.is_foreign(outside[i])) {
            std::fill_n(weights.begin() + i - 1, 3, 0.0F);
        }
    }
}

/// The mean of the values within half a finger width of `centre`.
float mean_around(const FrameVector<float>& values, int centre) {
    constexpr int reach = static_cast<int>(points_per_finger) / 2;
    const auto first = values.begin() + std::max(centre - reach, 0);
    const auto last = values.begin() + std::min<std::ptrdiff_t>(centre + reach + 1, std::ssize(values));
    return std::accumulate(first, last, 0.0F) / static_cast<float>(last - first);
}

EdgeEvidence evidence_along(const FrameVector<SearchLine>& lines, const FrameVector<int>& path,
                            const FrameVector<float>& strengths, int tip, Colour skin) {
    FrameVector<float> blurs(lines.size());
    for (std::size_t i = 0; i < lines.size(); ++i) {
        blurs[i] = step_at(lines[i], path[i], 3) / (step_at(lines[i], path[i], 1) + 1e-3F);
    }
    EdgeEvidence evidence = {.step = median_value(strengths) + 1e-3F, .blur = median_value(std::move(blurs))};
    evidence.tip_share = mean_around(strengths, tip) / evidence.step;
    // A weak edge is normal in the shade of the webs. Below the shorter side's end, the longer one is palm.
    const int reach =
        std::min(tip, static_cast<int>(strengths.size()) - 1 - tip) - static_cast<int>(points_per_finger);
    for (int i = tip - reach; i <= tip + reach; i += 2) {
        const float share = mean_around(strengths, i) / evidence.step;
        evidence.weakest_share = std::min(evidence.weakest_share, share);
        if (lines[i][path[i]].luma > skin.luma) {
            evidence.weakest_bright_share = std::min(evidence.weakest_bright_share, share);
        }
    }
    return evidence;
}

}  // namespace

FingerEdge edge_near(const cv::Mat& frame, const Curve& guide, const Finger& finger, float width,
                     float orientation) {
    const int count = count_of(guide);
    const int tip = tip_index_in(guide, finger);
    const float pitch = width / search_samples_per_finger;
    FrameVector<SearchLine> lines(count);
    for (int i = 0; i < count; ++i) {
        const Vec step = normal_of(guide, i) * (orientation * pitch);
        sample_line(frame, guide[i] - step * (search_reach + search_margin), step, lines[i]);
    }
    const Colour skin = skin_of(frame, finger);
    const cv::Mat1f steps = steps_along(lines, skin);
    const FrameVector<int> path = path_through(steps);

    FrameVector<float> strengths(count);
    FrameVector<Colour> outside(count);
    for (int i = 0; i < count; ++i) {
        strengths[i] = steps(i, path[i]);
        outside[i] = lines[i][path[i] + 2 * search_margin];
    }
    FingerEdge edge = {.evidence = evidence_along(lines, path, strengths, tip, skin)};

    Curve points = guide;
    FrameVector<float> weights(count, pinned_weight);
    for (int i = 1; i + 1 < count; ++i) {
        const Vec outward = normal_of(guide, i) * orientation;
        points[i] =
            snap_to_edge(frame, guide[i] + outward * (static_cast<float>(path[i] - search_reach) * pitch),
                         outward, width * tuning::snap_cell);
        const float trust = std::min(1.0F, 2 * strengths[i] / edge.evidence.step);
        weights[i] = trust * trust;
    }
    ignore_hidden_points(weights, outside, skin, tip);
    edge.points =
        smoothed_curve(points, weights,
                       FrameVector<float>(count, stiffness_for(tuning::edge_wavelength * points_per_finger)));
    for (int i = 0; i < count; ++i) {
        const float off =
            weights[i] > 0 ? std::abs((points[i] - edge.points[i]).dot(normal_of(edge.points, i))) : 0;
        edge.evidence.roughness += off / width / static_cast<float>(count);
    }
    return edge;
}

}  // namespace handspan::imaging
