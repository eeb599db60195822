#include "matching/model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace handspan::matching {

double ScoreScale::score_of(float ratio) const {
    const std::size_t upper = std::upper_bound(ratios.begin() + 1, ratios.end() - 1, ratio) - ratios.begin();
    const float share = (ratio - ratios[upper - 1]) / (ratios[upper] - ratios[upper - 1]);
    return std::max(0.0F, scores[upper - 1] + (scores[upper] - scores[upper - 1]) * share);
}

float bend_of(const HandTemplate& hand, std::size_t mask) {
    float squares = 0;
    float count = 0;
    for (std::size_t finger = 0; finger < HandTemplate::finger_count; ++finger) {
        if (has_finger(mask, finger)) {
            for (const float term : std::span(hand.fingers[finger]).last(HandTemplate::midline_terms)) {
                squares += term * term;
                ++count;
            }
        }
    }
    return std::sqrt(squares / count) * HandTemplate::feature_step;
}

float size_difference(const HandTemplate& a, const HandTemplate& b) {
    // Spreading shortens the fingers' heights and not their widths, so the mean over both is the steadiest.
    std::array<int, HandTemplate::finger_count + 2 * HandTemplate::web_count> differences{};
    int* end = differences.data();
    const std::size_t mask = a.finger_mask() | b.finger_mask();
    for (std::size_t finger = 0; finger < HandTemplate::finger_count; ++finger) {
        if (has_finger(mask, finger)) {
            *end++ = a.widths[finger] - b.widths[finger];
        }
    }
    for (std::size_t height = 0; height < a.heights.size(); ++height) {
        if (has_web(mask, height / 2)) {
            *end++ = a.heights[height] - b.heights[height];
        }
    }
    // The mean is trimmed, so that one spoiled finger does not move it.
    std::sort(differences.data(), end);
    const std::ptrdiff_t count = end - differences.data();
    const std::ptrdiff_t trimmed = count / 5;
    const float mean = std::accumulate(differences.data() + trimmed, end - trimmed, 0.0F) /
                       static_cast<float>(count - 2 * trimmed);
    return (static_cast<float>(a.size - b.size) + mean) * HandTemplate::feature_step;
}

ProjectedHand project(const HandTemplate& hand, std::size_t mask, const Model& model) {
    ProjectedHand projected = {.geometry = model.geometry.at(mask).project(geometry_inputs(hand, mask)),
                               .mask = mask,
                               .is_smoothed = bend_of(hand, mask) < model.least_bend};
    for (std::size_t finger = 0; finger < HandTemplate::finger_count; ++finger) {
        if (has_finger(mask, finger)) {
            projected.fingers[finger] = model.fingers[finger].project(finger_inputs(hand, finger, mask));
        }
    }
    return projected;
}

float shape_evidence(const ProjectedHand& a, const ProjectedHand& b, const Model& model) {
    const bool is_smoothed = a.is_smoothed || b.is_smoothed;
    const auto ratio = [&](const Block& block, const Block::Projection& first,
                           const Block::Projection& second) {
        return is_smoothed ? block.difference_log_likelihood_ratio(first, second)
                           : block.log_likelihood_ratio(first, second);
    };
    float sum = std::max(ratio(model.geometry[a.mask], a.geometry, b.geometry), least_geometry_evidence);
    for (std::size_t finger = 0; finger < HandTemplate::finger_count; ++finger) {
        if (has_finger(a.mask, finger)) {
            sum += std::max(ratio(model.fingers[finger], a.fingers[finger], b.fingers[finger]) -
                                (is_smoothed ? smoothed_finger_discount : 0),
                            least_finger_evidence);
        }
    }
    return sum;
}

float most_shape_evidence(const HandTemplate& a, const HandTemplate& b, const Model& model) {
    const std::size_t mask = a.finger_mask() | b.finger_mask();
    if (std::min(bend_of(a, mask), bend_of(b, mask)) >= model.least_bend) {
        return HUGE_VALF;
    }
    // Each finger is also left out in turn, because a spoiled one spoils the geometry.
    float geometry = least_geometry_evidence;
    for (const std::size_t without : {mask, mask | 1, mask | 2, mask | 4, mask | 8}) {
        if (is_comparable(without)) {
            const Block& block = model.geometry[without];
            geometry = std::max(
                geometry, block.difference_log_likelihood_ratio(block.project(geometry_inputs(a, without)),
                                                                block.project(geometry_inputs(b, without))));
        }
    }
    return geometry * (1 + HandTemplate::finger_count);
}

}  // namespace handspan::matching
