// Checks the designs of docs/calibration.md on the simulator.
#include <gmock/gmock.h>

#include <cmath>
#include <iostream>
#include <numbers>

#include "imaging/calibration/checks.h"
#include "tests/support/calibrated.h"
#include "tests/support/process.h"

namespace handspan::imaging {
namespace {

struct Design {
    const char* name;
    cv::Size frame;
    float diagonal_degrees;
    float height_mm;

    [[nodiscard]] drivers::SimulatedOptics optics() const {
        const auto focal_px = static_cast<float>(std::hypot(frame.width, frame.height) / 2 /
                                                 std::tan(diagonal_degrees / 360 * std::numbers::pi));
        const float ppcm = 10 * focal_px / (height_mm - drivers::SimulatedOptics::edge_height_mm);
        return {.frame = frame, .ppcm = ppcm, .height_mm = height_mm, .tilt_degrees = 0.3F};
    }
};

class ReaderDesigns : public testing::TestWithParam<Design> {};

/// HANDSPAN_DESIGN_PEOPLE sets the number of people, and adds the designs that are slow to simulate.
TEST_P(ReaderDesigns, PassTheCalibrationAndShowEveryHand) {
    const int people = tests::soak_length("HANDSPAN_DESIGN_PEOPLE", 0);
    const drivers::SimulatedOptics wanted = GetParam().optics();
    if (people == 0 && wanted.frame.width > 800) {
        GTEST_SKIP() << "set HANDSPAN_DESIGN_PEOPLE to run it";
    }
    // The simulator scales its optics with the frame's size. That is undone here.
    drivers::Simulation simulation = {wanted};
    simulation.optics.ppcm *= wanted.ppcm / optics_of(simulation).ppcm;
    tests::Calibrated calibrated(simulation);
    for (const Check& check : checks_of(calibrated.fit, calibrated.reader)) {
        EXPECT_TRUE(check.passes) << check.title << ": " << check.raw;
    }
    // Annex B puts the large peg 15 mm from the axis towards the fingertips, and 20 mm towards the thumb.
    const cv::Point2f to_annex_b = cv::Point2f(-15, 20) - drivers::simulated_pegs().back().centre;
    int usable = 0;
    for (std::uint32_t person = 1; std::cmp_less_equal(person, std::max(people, 5)); ++person) {
        drivers::DrawnHand hand(person, 1);
        hand.rest_against_pegs();
        hand.move(to_annex_b);
        usable += std::holds_alternative<Placement>(calibrated.see(hand)) ? 1 : 0;
    }
    EXPECT_EQ(usable, std::max(people, 5));
    std::cout << "figure: " << wanted.ppcm << " px/cm; field "
              << cv::Size2f(wanted.frame) * (10 / wanted.ppcm) << " mm; " << usable << " usable hands\n";
}

INSTANTIATE_TEST_SUITE_P(Simulated, ReaderDesigns,
                         testing::Values(Design{"Reference", {1280, 960}, 83, 245},
                                         Design{"Smallest", {800, 600}, 83, 245},
                                         Design{"NarrowerLens", {1280, 960}, 78, 268},
                                         Design{"Webcam", {1920, 1080}, 90, 268}),
                         [](const auto& test) { return test.param.name; });

}  // namespace
}  // namespace handspan::imaging
