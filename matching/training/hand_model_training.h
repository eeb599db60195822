#pragma once

#include <optional>
#include <vector>

#include "imaging/model/hand_model.h"
#include "imaging/pipeline/pipeline.h"
#include "matching/hand_template.h"
#include "matching/labels.h"
#include "matching/model.h"

namespace handspan::matching {

/// Fits the imaging's hand model to pictures, and to copies of them with mishaps drawn on. The pictures are
/// measured with the built-in hand model, so a fit to very different data settles only after a second round.
class HandModelTraining {
public:
    /// Takes an 8-bit grey or BGR picture, and passes over one in which no hand is found.
    void add(const cv::Mat& picture, const Labels& labels, std::optional<proto::ViewSide> side);

    /// `matcher` scores the pairs that the confidence must predict. The same pictures in the same order give
    /// the same model. Throws std::invalid_argument if there are too few.
    [[nodiscard]] imaging::HandModel fit(const Model& matcher) const;

private:
    struct Measured {
        HandTemplate hand;
        imaging::ConfidenceModel::Measures doubts;
        imaging::SideModel::Measures skin;
    };

    struct Sample {
        Labels labels;
        std::optional<proto::ViewSide> side;
        Measured plain;
        std::vector<std::optional<Measured>> spoiled;  ///< By each of spoilings().
        std::optional<imaging::HandShape> shape;       ///< Empty if the hand would be refused.
    };

    static std::optional<Measured> measured(const cv::Mat& picture, const imaging::Analysis& analysis);
    [[nodiscard]] imaging::ShapeModel fit_shape() const;
    [[nodiscard]] imaging::ConfidenceModel fit_confidence(const Model& matcher) const;
    [[nodiscard]] imaging::SideModel fit_side() const;

    std::vector<Sample> samples_;
};

}  // namespace handspan::matching
