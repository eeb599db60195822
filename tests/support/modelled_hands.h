#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <numeric>
#include <opencv2/core.hpp>
#include <random>
#include <span>
#include <vector>

#include "matching/model_file.h"

namespace handspan::tests {

/// Draws templates from the built-in model's own distributions, so that people and their placements vary as
/// it says that real ones do. All are right hands, which is the most work for a search.
class ModelledHands {
public:
    ModelledHands() : geometry_(inverse_of(model_->geometry[0])) {
        std::ranges::transform(model_->fingers, fingers_.begin(), inverse_of);
    }

    [[nodiscard]] matching::HandTemplate hand(std::uint32_t person, std::uint32_t placement) const {
        Draws draws = {Random(person), Random(std::uint64_t{placement} << 32 | person)};
        matching::HandTemplate hand;
        for (std::size_t finger = 0; finger < fingers_.size(); ++finger) {
            std::ranges::transform(features(model_->fingers[finger], fingers_[finger], draws),
                                   hand.fingers[finger].begin(), feature_of);
        }
        // The geometry's inputs are these lengths less their mean, without the last.
        std::vector<float> lengths = features(model_->geometry[0], geometry_, draws);
        lengths.push_back(-std::accumulate(lengths.begin(), lengths.end(), 0.0F));
        auto length = lengths.begin();
        for (const std::span<Feature> part :
             {std::span<Feature>(hand.widths), std::span<Feature>(hand.heights),
              std::span<Feature>(hand.web_distances)}) {
            std::ranges::generate(part, [&] { return feature_of(*length++); });
        }
        std::ranges::transform(std::span(model_->geometry[0].mean()).last(hand.spreads.size()),
                               hand.spreads.begin(), feature_of);
        hand.has_size = 1;
        hand.size = feature_of(
            (normal(draws.person) * model_->size.impostor + normal(draws.placement) * model_->size.genuine) /
            std::numbers::sqrt2_v<float>);
        return hand;
    }

private:
    using Feature = matching::HandTemplate::Feature;
    using Random = std::mt19937_64;
    struct Draws {
        Random person;
        Random placement;
    };

    static Feature feature_of(float value) {
        return cv::saturate_cast<Feature>(value / matching::HandTemplate::feature_step);
    }

    static float normal(Random& random) { return std::normal_distribution<float>()(random); }

    /// Turns normal draws into one draw of a t distribution.
    static float t_factor(Random& random, float freedom) {
        return std::sqrt(freedom / std::chi_squared_distribution<float>(freedom)(random));
    }

    /// From a block's coordinates back to its features, at the mean spread of the fingers.
    static cv::Mat1f inverse_of(const matching::Block& block) {
        cv::Mat1f weights;
        for (const matching::Block::Component& component : block.components()) {
            weights.push_back(cv::Mat1f(cv::Mat1f(component.weights).t()));
        }
        cv::Mat1f inverse;
        cv::invert(weights.colRange(0, weights.cols - static_cast<int>(matching::HandTemplate::web_count)),
                   inverse, cv::DECOMP_SVD);
        return inverse;
    }

    static std::vector<float> features(const matching::Block& block, const cv::Mat1f& inverse, Draws& draws) {
        // The degrees of freedom are those with which the covariances are fitted.
        const float between = t_factor(draws.person, 20);
        const float within = t_factor(draws.placement, 4);
        std::vector<float> values(block.mean().begin(), block.mean().begin() + inverse.rows);
        for (int i = 0; i < inverse.cols; ++i) {
            const float coordinate =
                between * std::sqrt(block.components()[i].variance - 1) * normal(draws.person) +
                within * normal(draws.placement);
            for (int row = 0; row < inverse.rows; ++row) {
                values[row] += inverse(row, i) * coordinate;
            }
        }
        return values;
    }

    const matching::Model* model_ = matching::built_in_model().get();
    cv::Mat1f geometry_;
    std::array<cv::Mat1f, matching::HandTemplate::finger_count> fingers_;
};

}  // namespace handspan::tests
