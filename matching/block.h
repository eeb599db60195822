#pragma once

#include <array>
#include <span>
#include <vector>

#include "matching/hand_template.h"

namespace handspan::matching {

// A block is a group of features with a statistical model of its own: one for each finger's shape, and one
// for the geometry of the hand, which is how the fingers and webs lie to each other.

/// The inputs of a finger's block or of the geometry block, with the fingers of `mask` left out. The last
/// `HandTemplate::web_count` are the spreads. A spread that `mask` hides is NaN.
std::vector<float> finger_inputs(const HandTemplate& hand, std::size_t finger, std::size_t mask);
std::vector<float> geometry_inputs(const HandTemplate& hand, std::size_t mask);

/// A two-covariance model with heavy tails (Student's t), in the coordinates that make both covariances
/// diagonal. Placements of one hand have variance 1 along each component, and hands have the component's own
/// variance.
class Block {
public:
    static constexpr std::size_t max_components = 16;
    using Coordinates = std::array<float, max_components>;

    /// The degrees of freedom of the t distributions. Few make one bad outline cost little.
    static constexpr float within_freedom = 4;
    static constexpr float between_freedom = 20;

    struct Component {
        float variance = 1;
        std::vector<float> weights;  ///< One for each input.
    };

    /// One hand in this block.
    struct Projection {
        Coordinates coordinates{};
        float rarity = 0;  ///< How much less likely it is than the average hand, as a natural logarithm.
    };

    /// The constants of the likelihood ratios, which follow from the components.
    struct Terms {
        Coordinates hand_precision{};
        Coordinates pair_precision{};
        float dimensions = 0;
        float pair_constant = 0;
        float difference_constant = 0;
    };

    Block() = default;
    /// There are at most `max_components`, each with a variance of 1 or more.
    Block(std::vector<float> mean, std::vector<Component> components);

    [[nodiscard]] const std::vector<float>& mean() const { return mean_; }
    [[nodiscard]] const std::vector<Component>& components() const { return components_; }
    [[nodiscard]] const Terms& terms() const { return terms_; }

    /// An input that is NaN counts as its mean.
    [[nodiscard]] Projection project(std::span<const float> inputs) const;

    /// The logarithm of how much likelier two projections are from one hand than from two. Agreeing on a rare
    /// shape counts for more than agreeing on a common one.
    [[nodiscard]] float log_likelihood_ratio(const Projection& a, const Projection& b) const;
    /// The same from their difference alone, for outlines whose rarity the model cannot judge.
    [[nodiscard]] float difference_log_likelihood_ratio(const Projection& a, const Projection& b) const;

private:
    [[nodiscard]] float within_cost(const Coordinates& a, const Coordinates& b) const;
    [[nodiscard]] float between_cost(float squared_distance) const;

    std::vector<float> mean_;
    std::vector<Component> components_;
    /// The components' weights again, input by input, so that projecting uses vectors.
    std::vector<Coordinates> weights_by_input_;
    Terms terms_;
};

}  // namespace handspan::matching
