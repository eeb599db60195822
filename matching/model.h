#pragma once

#include <array>

#include "matching/block.h"

namespace handspan::matching {

/// Turns a log-likelihood ratio, or other evidence, into a score, by the share of impostor pairs that reached
/// it in training.
struct ScoreScale {
    static constexpr std::array<float, 9> scores = {0, 1, 3, 6, 10, 15, 20, 30, 40};
    /// The ratio that earns each of `scores`, rising. The last step goes on without end.
    std::array<float, scores.size()> ratios{};

    [[nodiscard]] double score_of(float ratio) const;
};

/// The deviations of the difference between two values of one feature, from one hand and from two.
struct Deviations {
    float genuine = 1;
    float impostor = 1;
};

/// Everything that is fitted to data. It holds statistics of the population, and nothing of any one person.
struct Model {
    std::array<Block, HandTemplate::finger_count> fingers;
    /// These two have an entry for each finger mask that is comparable.
    std::array<Block, finger_masks> geometry;
    std::array<ScoreScale, finger_masks> scales;
    Deviations size;
    ScoreScale pattern_scale;  ///< For the similarity of two skin patterns.
    ScoreScale fused_scale;    ///< For the sum of an outline's score and a skin pattern's.
    /// Fingers whose midlines bend less than this are straighter than any real ones: see ProjectedHand.
    float least_bend = 0;
};

/// The root mean square of the midline terms of the fingers that `mask` leaves.
float bend_of(const HandTemplate& hand, std::size_t mask);

/// The logarithm of the ratio of two hands' sizes. Both must have a size, and two fingers in common.
float size_difference(const HandTemplate& a, const HandTemplate& b);

/// A template in a model's coordinates, ready for many comparisons.
struct ProjectedHand {
    std::array<Block::Projection, HandTemplate::finger_count> fingers;
    Block::Projection geometry;
    std::size_t mask = 0;
    /// Drawn or heavily smoothed outlines all share a shape that is rare among real hands. Sharing it must
    /// not count as evidence.
    bool is_smoothed = false;
};

/// `mask` must be comparable, and include the template's own finger mask.
ProjectedHand project(const HandTemplate& hand, std::size_t mask, const Model& model);

/// No block's log-likelihood ratio counts for less than this. About one finger in twenty is spoiled by a
/// ring, a plaster or a shadow, and then says nothing about the hand.
constexpr float least_finger_evidence = -3;
constexpr float least_geometry_evidence = -6;

/// The straight midlines of two smoothed fingers always agree. This is about what that agreement is worth.
constexpr float smoothed_finger_discount = 1;

/// The sum of the blocks' log-likelihood ratios, for two hands with the same mask.
float shape_evidence(const ProjectedHand& a, const ProjectedHand& b, const Model& model);

/// A limit on that evidence, which is infinite unless a hand is smoothed. Smoothed fingers all look alike, so
/// they count only as far as the geometry agrees too.
float most_shape_evidence(const HandTemplate& a, const HandTemplate& b, const Model& model);

}  // namespace handspan::matching
