// What a call does with each frame of a live camera, from decoding to the hint.
#include <gmock/gmock.h>

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "daemon/capture/capture_session.h"
#include "tests/frames/scripted_camera.h"
#include "tests/support/pictures.h"

namespace handspan::tests {
namespace {

using imaging::Hint;
using ::testing::Each;

void expect_no_allocation(Calibrated& rig, bool calibrated, const std::string& format, const cv::Mat& picture,
                          Hint hint) {
    constexpr int first_frames = 10;
    ScriptedCamera camera(format);
    if (calibrated) {
        camera.save_calibration(rig, camera.calibrations);
    }
    for (int i = 0; i < 2 * first_frames; ++i) {
        camera.frames.push_back(camera.raw(rig.camera.with_noise(picture)));
    }
    EXPECT_FALSE(camera.play(100));
    EXPECT_EQ(camera.hint, hint);
    EXPECT_GT(camera.allocations.at(0), 0) << "the count does not work";
    EXPECT_THAT(std::vector(camera.allocations.begin() + first_frames, camera.allocations.end()), Each(0))
        << format << ' ' << text_of(hint).name << (calibrated ? ", calibrated" : "");
}

TEST(Frames, NothingIsAllocatedAfterTheFirstFew) {
    cv::setNumThreads(0);
    Calibrated rig({{.frame = fed_size}, {.dirt_specks = 3, .pegs = true}});
    drivers::DrawnHand hand(1, 1);
    hand.rest_against_pegs();
    expect_no_allocation(rig, true, "GREY", rig.camera.picture(hand), Hint::hold_still);
    expect_no_allocation(rig, true, "GREY", rig.camera.picture(hand, 6), Hint::touch_pegs);
    expect_no_allocation(rig, true, "YUYV", rig.camera.empty_picture(), Hint::place_hand);

    const drivers::SimulatedReader bare(rig.optics);
    cv::Mat shaded = bare.picture({1, 1});
    shaded.rowRange(0, shaded.rows * 2 / 5) *= 0.55;
    expect_no_allocation(rig, false, "YUYV", shaded, Hint::hold_still);
    expect_no_allocation(rig, false, "MJPG", bare.picture({1, 1}, -60), Hint::out_of_frame);
}

TEST(Frames, ColourIsNotDecodedForAHandThatBrightnessShows) {
    for (const char* format : {"YUYV", "MJPG"}) {
        ScriptedCamera camera(format);
        camera.frames.assign(3, camera.raw(picture_of(Scene::empty, fed_size)));
        camera.frames.resize(7, camera.raw(picture_of(Scene::right_hand, fed_size)));
        EXPECT_TRUE(camera.play(4));
        EXPECT_THAT(camera.in_colour, Each(false));
    }
}

TEST(Frames, AHandThatDiffersOnlyInColourIsStillFound) {
    cv::Mat picture(fed_size, CV_8UC3, cv::Scalar(170, 135, 95));
    picture.setTo(cv::Scalar(100, 117, 157), in_grey(picture_of(Scene::right_hand, fed_size)) > 70);
    ASSERT_TRUE(shows_no_hand(imaging::analyse(in_grey(picture))));
    ScriptedCamera camera("YUYV");
    camera.frames.assign(12, camera.raw(picture));
    EXPECT_TRUE(camera.play(4));
    EXPECT_TRUE(camera.in_colour.back());

    ScriptedCamera again("YUYV");
    again.frames = camera.frames;
    EXPECT_FALSE(again.play(4, true));
    EXPECT_EQ(again.hint, Hint::lift_hand);
}

TEST(Frames, AStreamThatRestartsInAnotherModeLosesItsCalibration) {
    const Calibrated rig({{.frame = fed_size}, {}});
    const cv::Mat picture = rig.camera.picture({1, 1});
    for (const std::string later : {"GREY", "YUYV"}) {
        ScriptedCamera camera("GREY");
        camera.save_calibration(rig, camera.calibrations);
        camera.later_format = later;
        camera.frames = {camera.raw(picture)};
        camera.frames.resize(12, frame_of(picture, later));
        const std::optional<imaging::Placement> placement = camera.play(2);
        ASSERT_TRUE(placement) << later;
        EXPECT_EQ(placement && placement->optics, later == "GREY") << later;
    }
}

TEST(Frames, OneCamerasWhiteLevelDoesNotDarkenTheNext) {
    const cv::Mat white(fed_size, CV_8UC3, cv::Scalar::all(255));
    HandFedCamera camera("Y16", fed_size);
    for (const char* depth : {"Y16", "Y10"}) {
        camera.stream("Y16", depth);
        camera.prompt(drivers::Prompt::hand);
        // The first was under way at the prompt, and is discarded.
        for (Bytes& bytes : std::vector(2, frame_of(white, depth))) {
            camera.deliver(bytes);
        }
        EXPECT_GT(cv::mean(camera.next_frame({}))[0], 250) << depth;
        camera.prompt(drivers::Prompt::nothing);
    }
}

TEST(Frames, PicturesKeepTheirPaceThoughTheQualityChanges) {
    using Clock = std::chrono::steady_clock;
    int pictures = 0;
    const auto count = [&](const daemon::Progress&, const daemon::LiveView& view) {
        pictures += view.thumbnail.empty() ? 0 : 1;
    };
    daemon::ProgressReporter reporter(count, false, true);
    const cv::Mat frame = cv::Mat::zeros(120, 160, CV_8UC1);
    const Clock::time_point start = Clock::now();
    for (int quality = 0; quality < 100; ++quality) {
        reporter.report({.hint = Hint::hold_still, .quality = quality}, frame);
    }
    EXPECT_LE(pictures, 1 + (Clock::now() - start) / std::chrono::milliseconds(125));

    const int before = pictures;
    reporter.report({.hint = Hint::spread_fingers}, frame);
    EXPECT_EQ(pictures, before + 1) << "a new hint does not wait";
}

}  // namespace
}  // namespace handspan::tests
