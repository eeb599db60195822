#include "matching/camera_subspace.h"

#include <cmath>
#include <numeric>

namespace handspan::matching {
namespace {

/// Calls `visit` with each coordinate of `hand`, and the same coordinate of `other`.
void for_each_coordinate(HandCoordinates& hand, const HandCoordinates& other, auto visit) {
    for (std::size_t block = 0; block < block_count; ++block) {
        for (std::size_t i = 0; i < Block::max_components; ++i) {
            visit(hand[block][i], other[block][i]);
        }
    }
}

float dot_product(const HandCoordinates& a, const HandCoordinates& b) {
    // A sum for each component lets the compiler use vectors.
    Block::Coordinates sums{};
    for (std::size_t block = 0; block < block_count; ++block) {
        for (std::size_t i = 0; i < sums.size(); ++i) {
            sums[i] += a[block][i] * b[block][i];
        }
    }
    return std::reduce(sums.begin(), sums.end());
}

void subtract_multiple(HandCoordinates& hand, const HandCoordinates& other, float factor) {
    for_each_coordinate(hand, other, [=](float& value, float part) { value -= factor * part; });
}

}  // namespace

// With the hands' covariance V and the effects U, a hand x has the own part V (V + U'U)^-1 x. The inverse is
// built one effect at a time, by the Sherman-Morrison formula, as V^-1 less the outer products of the
// weights.
CameraSubspace::CameraSubspace(std::span<const HandCoordinates> effects, const HandCoordinates& variances) {
    for (const HandCoordinates& effect : effects) {
        HandCoordinates weights = effect;
        for_each_coordinate(weights, variances, [](float& weight, float variance) { weight /= variance; });
        for (const Direction& earlier : directions_) {
            subtract_multiple(weights, earlier.weights, dot_product(earlier.weights, effect));
        }
        const float norm = std::sqrt(1 + std::fmax(dot_product(weights, effect), 0.0F));
        HandCoordinates scaled = variances;
        for_each_coordinate(weights, variances, [=](float& weight, float) { weight /= norm; });
        for_each_coordinate(scaled, weights, [](float& variance, float weight) { variance *= weight; });
        directions_.push_back({weights, scaled});
    }
}

HandCoordinates CameraSubspace::own_part_of(const HandCoordinates& hand) const {
    HandCoordinates own = hand;
    for (const Direction& direction : directions_) {
        subtract_multiple(own, direction.effect, dot_product(direction.weights, hand));
    }
    return own;
}

}  // namespace handspan::matching
