#include "imaging/pipeline/average.h"

#include <gtest/gtest.h>

#include <cstddef>
#include <cstdint>
#include <iostream>
#include <optional>
#include <vector>

#include "daemon/capture/steady_hand_detector.h"
#include "tests/support/heap.h"
#include "tests/support/outlines.h"
#include "tests/support/pictures.h"

namespace handspan::imaging {
namespace {

/// Two fingers that are 80 wide and point left, with a gap of 2 between them, moved up by `shift`.
Outline narrow_gap(float shift) {
    Outline outline = {{300, -81}, {300, -81}};
    for (const float y : {-81.0F, -1.0F, 1.0F, 81.0F}) {
        const bool to_tip = y == -81 || y == 1;
        for (int x = 0; x < 50; ++x) {
            outline.emplace_back(static_cast<float>(to_tip ? 49 - x : x) * 6, y);
        }
    }
    outline.insert(outline.end(), {{300, 81}, {300, 81}});
    for (Vec& point : outline) {
        point.y += shift;
    }
    return outline;
}

double mean_distance(const Outline& outline, const Outline& truth) {
    double sum = 0;
    for (const Vec point : outline) {
        sum += distance_to(truth, point);
    }
    return sum / static_cast<double>(outline.size());
}

TEST(AveragedOutline, FollowsItsOwnSideOfANarrowGapAndKeepsTheCutStraight) {
    const std::vector frames = {narrow_gap(0), narrow_gap(1.5F)};
    const Outline mean = averaged(frames[0], frames, 80);
    for (const std::size_t i : {0, 1, 25, 75, 125, 175, 202, 203}) {
        EXPECT_NEAR(mean[i].y - frames[0][i].y, 0.75, 0.01) << i;
        EXPECT_EQ(mean[i].x, frames[0][i].x) << i;
    }
}

TEST(AveragedOutline, IsHardlyMovedByOneBadFrameEvenTheBest) {
    const std::vector frames = {narrow_gap(6), narrow_gap(0), narrow_gap(0), narrow_gap(0)};
    EXPECT_NEAR(averaged(frames[0], frames, 80)[25].y, -81, 0.25);
}

TEST(AveragedOutline, OfEqualFramesIsTheSameAndAllocatesNothing) {
    const FrameMemory memory;
    const std::vector frames(4, placement_in(tests::simulated_frame(1)).normalised.outline);
    EXPECT_EQ(averaged(frames[0], frames, 80), frames[0]);
    tests::HeapWatch heap;
    heap.allocations = 0;
    const Outline mean = averaged(frames[0], frames, 80);
    const std::optional<int> allocations = heap.allocations;
    EXPECT_EQ(allocations, 0);
}

/// The truth is the outline in the picture without noise.
TEST(AveragedOutline, OfNoisyFramesIsNearerTheTruthThanTheBestFrame) {
    const drivers::SimulatedReader reader({.frame = {640, 480}, .ppcm = 22.5});
    cv::RNG random(1);
    double best_error = 0;
    double mean_error = 0;
    constexpr std::uint32_t hands = 8;
    for (std::uint32_t seed = 1; seed <= hands; ++seed) {
        const cv::Mat picture = tests::in_grey(reader.picture({seed, 1}));
        const Outline truth = placement_in(picture).normalised.outline;
        daemon::SteadyHandDetector detector(4);
        std::optional<Placement> best;
        std::optional<Placement> steady;
        for (int i = 0; i < 4; ++i) {
            cv::Mat1s noise(picture.size());
            random.fill(noise, cv::RNG::NORMAL, 0, 6);
            cv::Mat frame;
            cv::add(picture, noise, frame, cv::noArray(), CV_8U);
            const Placement placement = placement_in(frame);
            if (!best || placement.quality.overall > best->quality.overall) {
                best = placement;
            }
            steady = detector.add_frame(placement);
        }
        if (!best || !steady) {
            FAIL() << "the hand did not rest";
        }
        best_error += mean_distance(best->normalised.outline, truth) / hands;
        mean_error += mean_distance(steady->normalised.outline, truth) / hands;
    }
    std::cout << "figure: " << best_error << " px from the truth for the best frame, " << mean_error
              << " px averaged\n";
    EXPECT_LT(mean_error, 0.85 * best_error);
}

}  // namespace
}  // namespace handspan::imaging
