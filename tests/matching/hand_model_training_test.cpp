#include "matching/training/hand_model_training.h"

#include <gmock/gmock.h>

#include "imaging/shape/shape_fit.h"
#include "matching/model_file.h"
#include "matching/training/logistic_regression.h"
#include "tests/support/outlines.h"
#include "tests/support/pictures.h"

namespace handspan::matching {
namespace {

TEST(LogisticRegression, FindsTheWeightsAndCanKeepThemFromRaisingTheOdds) {
    cv::Mat1d measures(4000, 2);
    cv::RNG(1).fill(measures, cv::RNG::NORMAL, 0, 1);
    cv::Mat1d outcomes(measures.rows, 1);
    for (int i = 0; i < measures.rows; ++i) {
        outcomes(i) = 1 / (1 + std::exp(-(0.5 - 2 * measures(i, 0) + measures(i, 1))));
    }
    EXPECT_LT(cv::norm(logistic_regression(measures, outcomes, false), cv::Mat1d({0.5, -2.0, 1.0})), 0.02);
    const cv::Mat1d lowering = logistic_regression(measures, outcomes, true);
    EXPECT_LT(lowering(1), -1.5);
    EXPECT_EQ(lowering(2), 0);
}

TEST(HandModelTraining, FitsTheShapeOfItsOwnHandsAndDoubtsOddOnes) {
    drivers::SimulatedReader reader({.frame = {480, 360}, .ppcm = 17});
    HandModelTraining training;
    EXPECT_THAT([&] { std::ignore = training.fit(*built_in_model()); },
                testing::ThrowsMessage<std::invalid_argument>(testing::HasSubstr("Label more pictures")));
    imaging::ShapeModel::Coordinates shift;
    constexpr int people = 34;
    for (std::uint16_t person = 0; person < people; ++person) {
        for (const std::uint32_t placement : {1, 2}) {
            const cv::Mat picture = reader.with_noise(reader.picture({person, placement}));
            training.add(picture, {.person = person, .hand = person, .placement = placement},
                         person % 2 == 0 ? proto::ViewSide::palm : proto::ViewSide::back);
            shift +=
                imaging::ShapeFit(imaging::placement_in(picture).shape.points()).residual() / (2 * people);
        }
    }
    const imaging::HandModel model = training.fit(*built_in_model());
    const auto length_of_thumb = [](const imaging::ShapeModel::Coordinates& points) {
        return std::hypot(points[0] - points[2 * imaging::ShapeModel::first_web],
                          points[1] - points[2 * imaging::ShapeModel::first_web + 1]);
    };
    const imaging::ShapeModel::Coordinates& built_in = imaging::built_in_hand_model().shape.mean;
    const float simulated = length_of_thumb(built_in + shift);
    EXPECT_NEAR(length_of_thumb(model.shape.mean), simulated,
                std::abs(simulated - length_of_thumb(built_in)) / 3);
    EXPECT_THAT(model.confidence.weights.val,
                testing::AllOf(testing::Each(testing::Le(0)), testing::Contains(testing::Lt(-1))));
    EXPECT_THAT(hand_model_text(model), testing::StartsWith("handspan-hand-model 1\n"));
}

}  // namespace
}  // namespace handspan::matching
