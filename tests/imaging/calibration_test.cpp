#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iostream>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "codecs/image_file.h"
#include "imaging/calibration/checks.h"
#include "imaging/calibration/pictures.h"
#include "matching/model_file.h"
#include "matching/score.h"
#include "tests/support/calibrated.h"
#include "tests/support/outlines.h"
#include "tests/support/pictures.h"
#include "tests/support/process.h"
#include "tests/support/real_hands.h"
#include "tests/support/records.h"

namespace handspan::imaging {
namespace {

using drivers::DrawnHand;
using drivers::Simulation;
using matching::edge_of;
using matching::HandTemplate;
using tests::Calibrated;

const cv::Size small_frame = {640, 480};

Check check_named(const Calibrated& calibrated, const std::string& name) {
    const std::vector<Check> checks = checks_of(calibrated.fit, calibrated.reader);
    return checks.at(std::ranges::find(checks, name, &Check::name) - checks.begin());
}

/// The width of a finger at a depth below its tip. It is a mean over 8 mm, which evens out the steps of a
/// record's pixels.
float width_at(const HandShape& hand, int number, float depth_mm, float mm_per_unit) {
    const Finger& finger = hand.fingers.at(number);
    const auto depth_of = [&](int i) {
        return (finger.tip - around(hand.outline, i)).dot(finger.axis) * mm_per_unit;
    };
    float sum = 0;
    for (const int step : {-1, 1}) {
        int i = hand.landmarks.tips.at(number);
        for (int mm = -4; mm < 4; ++mm) {
            const float depth = depth_mm + static_cast<float>(mm);
            while (depth_of(i + step) < depth) {
                i += step;
            }
            const Vec from = around(hand.outline, i);
            const Vec at = from + (around(hand.outline, i + step) - from) *
                                      ((depth - depth_of(i)) / (depth_of(i + step) - depth_of(i)));
            sum += std::abs(cross(finger.axis, at - finger.tip));
        }
    }
    return sum / 8 * mm_per_unit;
}

struct WorstErrors {
    float width_mm = 0;
    float length_mm = 0;
    int placements = 0;

    /// Measures the record's silhouette and the simulated hand's true outline in the same way.
    void add(const proto::View& view, const DrawnHand& hand) {
        const HandShape truth = find_hand_shape(tests::outline_of(hand)).value_or(Candidate()).hand;
        const HandShape seen = find_hand_shape(edge_of(view)).value_or(Candidate()).hand;
        const float mm = 10.0F / static_cast<float>(view.resolution_ppcm);
        for (int i = thumb; i <= little_finger; ++i) {
            for (const float depth_mm : {15.0F, 25.0F, 35.0F}) {
                width_mm = std::max(
                    width_mm, std::abs(width_at(seen, i, depth_mm, mm) - width_at(truth, i, depth_mm, 1)));
            }
            length_mm = std::max(length_mm, std::abs(seen.fingers[i].length * mm - truth.fingers[i].length));
        }
        ++placements;
    }
};

/// A reader with random optical faults. The first eight numbers take the extremes of each fault's range.
Simulation faulty_reader(int number) {
    cv::RNG random(number + 1);
    const auto within = [&](int bit, float least, float most) {
        if (number >= 8) {
            return random.uniform(least, most);
        }
        return (number * 7 >> bit & 1) == 0 ? most : least;
    };
    Simulation simulation;
    simulation.optics.distortion_percent = within(0, -5, 5);
    simulation.optics.aspect_percent = within(1, -8, 8);
    simulation.optics.tilt_degrees = number == 1 ? 3 : within(2, 0, 3);
    simulation.optics.height_mm = random.uniform(210.0F, 280.0F);
    simulation.optics.axis_shift.x = random.uniform(-15.0F, 15.0F);
    simulation.optics.axis_shift.y = random.uniform(-15.0F, 15.0F);
    return simulation;
}

TEST(CalibratedReaders, ReportTheirFaultsAndMeasureAccuratelyAnywhereOnThePlaten) {
    const int readers = tests::soak_length("HANDSPAN_READERS", 2);
    std::map<std::string, double> worst;
    WorstErrors errors;
    for (int number = 0; number < readers; ++number) {
        Calibrated calibrated(faulty_reader(number));
        const drivers::SimulatedOptics& optics = calibrated.optics;
        for (const auto& [name, truth] : {std::pair("distortion", optics.distortion_percent),
                                          {"tilt", optics.tilt_degrees},
                                          {"aspect", optics.aspect_percent},
                                          {"height", optics.height_mm}}) {
            worst[name] = std::max(worst[name], std::abs(check_named(calibrated, name).raw - truth));
        }
        for (int position = 0; position < (readers > 2 ? 25 : 13); position += readers > 2 ? 1 : 2) {
            DrawnHand hand(position, number);
            hand.move(cv::Point((position % 5 - 2) * 15, (position / 5 - 2) * 9));
            const Analysis analysis = calibrated.see(hand);
            if (verdict_of(analysis) != "out_of_frame") {
                errors.add(Calibrated::views_in(analysis).at(0), hand);
            }
        }
    }
    std::cout << "figure: " << readers << " readers, " << errors.placements << " placements; worst "
              << testing::PrintToString(worst) << ", width " << errors.width_mm << " mm, length "
              << errors.length_mm << " mm\n";
    EXPECT_LT(worst["distortion"], 0.5);
    EXPECT_LT(worst["tilt"], 0.3);
    EXPECT_LT(worst["aspect"], 0.8);
    EXPECT_LT(worst["height"], 2);
    EXPECT_GE(errors.placements, 3 * readers);
    EXPECT_LT(errors.width_mm, 0.2);
    EXPECT_LT(errors.length_mm, 0.5);
}

TEST(CalibratedReaders, StateTheCameraAndStartPositions) {
    Calibrated calibrated({{.frame = small_frame, .distortion_percent = -4, .tilt_degrees = 3}});
    DrawnHand hand(5, 1);
    const proto::View view = Calibrated::views_in(calibrated.see(hand)).at(0);
    EXPECT_EQ(view.resolution_ppcm, 45);
    EXPECT_NEAR(view.distortion_percent.value_or(NAN), 0, 0.3);
    // The tilted camera is 13 mm off towards the top left. In a record, +x is left.
    EXPECT_NEAR(view.camera.x_mm.value_or(NAN), 10.3, 3);
    EXPECT_NEAR(view.camera.y_mm.value_or(NAN), 7.7, 3);
    EXPECT_EQ(view.camera.z_mm, 244);
    EXPECT_EQ(view.target, (proto::Position{0, 0, 0}));
    EXPECT_LT(view.start_x_mm.value_or(NAN), -40);
    hand.move({12, 0});
    EXPECT_NEAR(Calibrated::views_in(calibrated.see(hand)).at(0).start_x_mm.value_or(NAN),
                view.start_x_mm.value_or(NAN) - 12, 0.1);

    const Check tilt = check_named(calibrated, "tilt");
    EXPECT_FALSE(tilt.passes);
    EXPECT_THAT(tilt.advice, testing::HasSubstr("top left"));
    EXPECT_TRUE(check_named(calibrated, "distortion").passes);
    EXPECT_FALSE(check_named(calibrated, "distortion").raw_passes);

    const cv::Mat other_size = tests::simulated_frame(5);
    EXPECT_EQ(Calibrated::views_in(analyse(other_size, {.reader = &calibrated.reader})).at(0).resolution_ppcm,
              0);
}

TEST(CalibratedReaders, AllowForTheHeightsOfFingerEdgeAndBoard) {
    drivers::SimulatedReader camera({.frame = small_frame, .ppcm = 22.5});
    const Calibrated calibrated({{.frame = small_frame}});
    const Corners raised =
        find_board(camera.board_picture({.centre = {0, 0, -15}}), {9, 6}).value_or(Corners());
    const Platen platen(calibrated.fit.lens, {{}, 15, raised});
    EXPECT_NEAR(platen.camera_height_mm(), 245, 0.5);
    for (const float height_mm : {0.0F, 8.0F, 20.0F}) {
        EXPECT_LT(length_of(platen.back_project({100, 120}, height_mm) -
                            calibrated.optics.on_platen({100, 120}, height_mm)),
                  0.3);
    }
}

TEST(Boards, AreFoundWhenDimInShadowOrAtTheEdgeButNeverInPart) {
    drivers::SimulatedReader camera({.frame = small_frame, .ppcm = 22.5});
    const cv::Mat board =
        camera.board_picture(drivers::DrawnBoard::held({.frame = small_frame, .ppcm = 22.5}, 1));
    const Corners truth = find_board(board, {9, 6}).value_or(Corners());
    ASSERT_FALSE(truth.empty());
    const cv::Rect box = cv::boundingRect(truth);
    const cv::Mat shaded = board.clone();
    for (int x = 0; x < shaded.cols; ++x) {
        shaded.col(x) *= std::clamp(0.1 + 0.9 * (x - box.x) / box.width, 0.1, 1.0);
    }
    const cv::Rect to_the_edge({}, box.br() + cv::Point(8, 8));
    for (const cv::Mat& picture :
         {camera.with_noise(board * 0.12), camera.with_noise(shaded), cv::Mat(board(to_the_edge).clone())}) {
        const std::optional<Corners> found = find_board(picture, {9, 6});
        EXPECT_LT(movement(found.value_or(Corners(truth.size())), truth), 0.5);
    }
    EXPECT_FALSE(find_board(board, {7, 5}));
}

TEST(EmptyPlatens, ShowDirtAndUnevenLightAndBothAreTakenOut) {
    Calibrated dirty({{.frame = small_frame}, {.uneven_light_percent = 55, .dirt_specks = 6}});
    EXPECT_EQ(check_named(dirty, "dirt").raw, 6);
    EXPECT_FALSE(check_named(dirty, "light").passes);
    const cv::Mat inpainted =
        dirty.reader.background_model().inpainted(dirty.camera.with_noise(dirty.camera.empty_picture()));
    EXPECT_THAT(analyse_empty_platen(inpainted, &dirty.reader.platen(), {}, {}).dirt, testing::IsEmpty());
    WorstErrors errors;
    errors.add(Calibrated::views_in(dirty.see({2, 1})).at(0), {2, 1});
    EXPECT_LT(errors.width_mm, 0.25);
}

TEST(EmptyPlatens, ShowPegsAsPegsWithoutACalibrationInAnyFieldOfView) {
    for (const cv::Size frame :
         {cv::Size(640, 480), cv::Size(854, 480), cv::Size(900, 700), cv::Size(1200, 700)}) {
        for (const int specks : {0, 3}) {
            drivers::SimulatedOptics optics = drivers::optics_of({{.frame = small_frame}, {.pegs = true}});
            optics.frame = frame;
            drivers::SimulatedReader reader(optics, {.dirt_specks = specks, .pegs = true});
            const EmptyPlaten found = analyse_empty_platen(reader.empty_picture(), nullptr, {}, {});
            EXPECT_EQ(found.dirt.empty(), specks == 0) << frame;
            EXPECT_TRUE(specks > 0 || found.pegs.size() == 6) << frame;
        }
    }
}

TEST(EmptyPlatens, AreNotTakenForAHandInAnyLight) {
    Calibrated odd({{.frame = small_frame, .distortion_percent = -5, .tilt_degrees = 3},
                    {.uneven_light_percent = 40, .dirt_specks = 10, .pegs = true, .mirror = true}});
    drivers::SimulatedReader plain;
    for (const Fingers usable : {five_fingers, long_fingers, Fingers(0b00110)}) {
        for (const double light : {0.8, 1.3}) {
            EXPECT_EQ(verdict_of(analyse(odd.camera.with_noise(odd.camera.empty_picture() * light),
                                         {usable, &odd.reader})),
                      "place_hand");
        }
        EXPECT_EQ(verdict_of(analyse(plain.with_noise(plain.empty_picture()), {usable})), "place_hand");
    }
    EXPECT_EQ(verdict_of(analyse(odd.camera.empty_picture() / 20, {.reader = &odd.reader})), "too_dark");
}

TEST(RealHandsOnThePlaten, AreNeverTakenForItsBackground) {
    SKIP_WITHOUT(tests::shared("data/hands/manifest.csv"));
    for (const tests::RealHand& row : tests::real_hands()) {
        cv::Mat picture = codecs::read_image(row.path());
        cv::resize(picture, picture, picture.size() * 480 / picture.cols, 0, 0, cv::INTER_AREA);
        EXPECT_TRUE(row.expect == "place_hand" || analyse_empty_platen(picture, nullptr, {}, {}).is_covered)
            << row.file;
    }
}

DrawnHand against_pegs(std::uint32_t seed, std::uint32_t placement = 1) {
    DrawnHand hand(seed, placement);
    hand.rest_against_pegs();
    return hand;
}

TEST(PeggedPlatens, PegsAreExcludedFromTheOutlineAndFixItsDirection) {
    Calibrated pegged({.platen = {.pegs = true}});
    const std::vector<Peg> pegs = pegged.reader.empty().value_or(EmptyPlaten()).pegs;
    ASSERT_EQ(pegs.size(), 6);
    EXPECT_TRUE(pegs[0].is_web_pin);
    EXPECT_EQ(check_named(pegged, "dirt").raw, 0);
    std::vector<Vec> directions;
    for (std::uint32_t seed = 1; seed <= 4; ++seed) {
        const DrawnHand hand = against_pegs(seed);
        for (const cv::Mat& frame :
             {pegged.camera.picture(hand), tests::in_grey(pegged.camera.picture(hand))}) {
            const Placement placement = std::get<Placement>(analyse(frame, {.reader = &pegged.reader}));
            for (const Vec pixel : placement.shape.outline) {
                const Vec position = pegged.optics.on_platen(pixel);
                // Skip the webs, where the simulator's distance function is inexact.
                EXPECT_TRUE(position.x > 20 || hand.distance(position) < 0.7)
                    << seed << position << hand.distance(position);
            }
            directions.push_back(placement.normalised.pose.to_image({1, 0}) -
                                 placement.normalised.pose.to_image({}));
            EXPECT_LT(length_of(directions.back() - directions[0]), 1e-3);
        }
    }
}

TEST(PeggedPlatens, TheReportRingsEachPegJustOutsideItsRim) {
    // At this frame size the report's pixels equal the frame's, whereas a record's are finer.
    const Calibrated pegged({{.frame = small_frame}, {.pegs = true}});
    const cv::Mat3b picture = platen_picture(pegged.reader);
    const std::vector<Peg> pegs = pegged.reader.empty().value_or(EmptyPlaten()).pegs;
    ASSERT_FALSE(pegs.empty());
    for (const Peg& peg : pegs) {
        const Vec rim = pegged.reader.platen().pixel_of(peg.centre + Vec(peg.diameter_mm / 2, 0),
                                                        drivers::SimulatedOptics::edge_height_mm);
        const cv::Vec3b beside = picture(cv::Point(rim + Vec(5, 0)));
        EXPECT_GT(beside[0] - beside[2], 100) << "no blue beside the peg at " << peg.centre;
    }
}

TEST(PeggedPlatens, AHintNamesTheFingerThatIsNotAtItsPeg) {
    Calibrated pegged({{.frame = small_frame}, {.pegs = true}});
    for (const auto& [finger, degrees] :
         {std::pair(thumb, 9.0F), {index_finger, 5}, {ring_finger, -5}, {little_finger, -6}}) {
        DrawnHand hand = against_pegs(2);
        hand.turn_finger(finger, degrees);
        const Refusal refusal = std::get<Refusal>(pegged.see(hand));
        EXPECT_EQ(refusal.fingers, Fingers(1U << finger));
        hand.shorten(finger, 0.1F);
        EXPECT_EQ(verdict_of(pegged.see(hand, ~Fingers(1U << finger))), "record") << finger;
    }
    DrawnHand withdrawn = against_pegs(2);
    withdrawn.move({22, 0});
    EXPECT_EQ(verdict_of(pegged.see(withdrawn)), "slide_forward");
}

TEST(SideViews, HaveTheTrueHeightAndJoinTheMatch) {
    Calibrated first({{.distortion_percent = -3, .tilt_degrees = 2}, {.mirror = true}},
                     {.mirror = FrameEdge::top});
    const DrawnHand hand(3, 1);
    const std::vector<proto::View> views = Calibrated::views_in(first.see(hand));
    ASSERT_EQ(views.size(), 2);
    EXPECT_EQ(views[1].side, proto::ViewSide::little_finger);
    EXPECT_EQ(views[1].index, views[0].index);
    const Outline edge = edge_of(views[1]);
    const Vec corner(std::ranges::min(edge, {}, &Vec::x).x, std::ranges::max(edge, {}, &Vec::y).y);
    int checked = 0;
    for (const Vec point : edge) {
        const Vec mm = Vec(point.x - corner.x, corner.y - point.y) * 10 / views[1].resolution_ppcm;
        if (mm.x > 15 && mm.x < 130 && mm.y > 5) {
            EXPECT_NEAR(hand.side_distance(mm), 0, 0.6) << mm;
            ++checked;
        }
    }
    EXPECT_GT(checked, 100);

    Calibrated second({{.frame = small_frame, .height_mm = 270}, {.mirror = true}},
                      {.mirror = FrameEdge::top});
    const HandTemplate enrolled = first.measures(hand);
    HandTemplate probe = second.measures({3, 2});
    EXPECT_NEAR(probe.thickness, enrolled.thickness, 100);
    const double with_both = compare(enrolled, probe, *matching::built_in_model()).score;
    probe.thickness = 0;
    const double with_one = compare(enrolled, probe, *matching::built_in_model()).score;
    probe.thickness = static_cast<HandTemplate::Feature>(enrolled.thickness + 625);
    EXPECT_GT(with_both, with_one + 2);
    EXPECT_LT(compare(enrolled, probe, *matching::built_in_model()).score, with_one - 10);
}

TEST(SideViews, NothingPassesWithoutOne) {
    Calibrated mirrored({{.frame = small_frame}, {.mirror = true}}, {.mirror = FrameEdge::top});
    const auto verdict = [&](const cv::Mat& picture) {
        return verdict_of(analyse(mirrored.camera.with_noise(picture), {.reader = &mirrored.reader}));
    };
    const cv::Mat hand = mirrored.camera.picture({3, 1});
    EXPECT_EQ(verdict(hand), "record");

    // A print shows from above, and leaves the mirror empty.
    const Vec base = mirrored.reader.platen().pixel_of({0, drivers::SimulatedPlaten::mirror_y_mm + 3}, 0);
    const cv::Rect mirror(0, 0, hand.cols, cvRound(base.y));
    const cv::Mat print = hand.clone();
    mirrored.camera.empty_picture()(mirror).copyTo(print(mirror));
    EXPECT_EQ(verdict(print), "flat_object");

    const Placement turned = std::get<Placement>(mirrored.see({3, 1}));
    const NormalisedHand across = normalise(mirrored.reader.rectified(turned.shape).shape, Vec(-0.7F, 0.7F));
    EXPECT_EQ(
        std::get<Hint>(mirrored.reader.side_view(hand, across, mirrored.reader.mirror().value_or(Mirror()))),
        Hint::straighten_hand);
}

TEST(SideViews, AMissingMirrorFailsItsCheck) {
    Calibrated plain({{.frame = small_frame}}, {.mirror = FrameEdge::top});
    EXPECT_FALSE(check_named(plain, "mirror").passes);
    EXPECT_EQ(Calibrated::views_in(plain.see({1, 1})).size(), 1);
}

}  // namespace
}  // namespace handspan::imaging
