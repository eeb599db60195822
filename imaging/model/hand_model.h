#pragma once

#include <array>
#include <opencv2/core.hpp>
#include <string>

namespace handspan::imaging {

/// A point distribution model: the mean and the covariance of a hand's landmarks, after a shift, a turn and a
/// scale have aligned them. The mean looks like the back of a right hand. Its unit is the middle finger's
/// length, its origin lies among the long fingers' webs, x runs to the little finger and y to the wrist.
struct ShapeModel {
    /// Five fingertips, then a point on each finger's axis that lies `joint_depth` of its widths below the
    /// tip, then four webs.
    static constexpr int point_count = 14;
    static constexpr int first_joint = 5;
    static constexpr int first_web = 10;
    static constexpr float joint_depth = 2;
    using Coordinates = cv::Vec<float, 2 * point_count>;
    using Covariance = cv::Matx<float, 2 * point_count, 2 * point_count>;

    /// The places along the hand at which `outer_edge` is measured.
    static constexpr std::array<float, 3> outer_edge_y = {0.3F, 0.45F, 0.6F};

    Coordinates mean;
    Covariance covariance;
    cv::Vec3f outer_edge;  ///< The x of the palm's edge below the little finger.
};

/// Logistic regression.
template <int measure_count>
struct LogisticModel {
    using Measures = cv::Vec<float, measure_count>;
    float bias = 0;
    Measures weights;

    [[nodiscard]] float log_odds(const Measures& measures) const { return bias + weights.dot(measures); }
};

using ConfidenceModel = LogisticModel<12>;
using SideModel = LogisticModel<6>;

/// All that the imaging knows about hands from data. `handspan train --hand-model` fits it. It holds
/// statistics of the population, and nothing of any one person.
struct HandModel {
    ShapeModel shape;
    ConfidenceModel confidence;  ///< The odds that an outline matches a flawless one of the same hand.
    SideModel side;              ///< The odds that the skin is a palm's.
};

/// The content of a model's file.
std::string hand_model_text(const HandModel& model);

const HandModel& built_in_hand_model();

}  // namespace handspan::imaging
