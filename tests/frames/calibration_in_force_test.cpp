// A calibration applies only while the camera has its focus and its view.
#include <gmock/gmock.h>

#include <opencv2/imgproc.hpp>

#include "daemon/capture/capture_session.h"
#include "tests/frames/fed_reader.h"
#include "tests/support/scratch.h"

namespace handspan::tests {
namespace {

using daemon::CalibrationState;

/// Shows one picture all the time.
class StillCamera : public HandFedCamera {
public:
    StillCamera() : HandFedCamera("GREY", {640, 480}) {}

    void show(const cv::Mat& picture) { frame_ = raw(picture); }
    void set_focus(int value, bool automatic) {
        mailbox().report_controls({{.name = "focus", .value = value, .automatic = automatic}}, true);
    }

    cv::Mat next_frame(std::chrono::milliseconds timeout) override {
        Bytes bytes = frame_;
        deliver(bytes);
        return HandFedCamera::next_frame(timeout);
    }

private:
    Bytes frame_;
};

class CalibrationInForce : public testing::Test {
protected:
    CalibrationInForce() { camera.save_calibration(rig, calibrations); }

    bool captures_calibrated(drivers::SimulatedReader& reader) {
        drivers::DrawnHand hand(1, 1);
        hand.rest_against_pegs();
        camera.show(reader.with_noise(reader.picture(hand)));
        daemon::ReaderLease lease;
        int reports = 0;
        daemon::CaptureSession session(camera, calibrations, lease, {.with_outline = true},
                                       [&](const auto&...) {
                                           if (++reports > 30) {
                                               lease.end();
                                           }
                                       });
        return session.wait_for_hand().placement.optics.has_value();
    }

    [[nodiscard]] daemon::CalibrationStatus status() const { return calibrations.status(camera.status()); }

    Calibrated rig{{{.frame = {640, 480}}, {.pegs = true}}};
    Scratch scratch;
    daemon::CalibrationStore calibrations{scratch / "", {}};
    StillCamera camera;
};

TEST_F(CalibrationInForce, OnlyAtItsFocus) {
    daemon::Calibration with_focus = calibrations.current()->stored;
    with_focus.controls.values["focus"] = 70;
    calibrations.save(with_focus);
    EXPECT_FALSE(captures_calibrated(rig.camera));
    for (const auto& [value, automatic] : {std::pair(70, true), {95, false}, {70, false}}) {
        EXPECT_THAT(status().message, testing::HasSubstr("focus is not fixed at 70"));
        camera.set_focus(value, automatic);
        EXPECT_EQ(captures_calibrated(rig.camera), value == 70 && !automatic);
    }
}

TEST_F(CalibrationInForce, NotForAReplacementWithTheSameIdAndAnotherView) {
    EXPECT_TRUE(captures_calibrated(rig.camera));
    drivers::SimulatedOptics other = rig.optics;
    other.axis_shift = {10, -8};
    drivers::SimulatedReader replacement(other, {.pegs = true});
    camera.stream("GREY");
    calibrations.check_view(replacement.with_noise(replacement.empty_picture()), camera.status());
    EXPECT_EQ(status().state, CalibrationState::other_camera);
    EXPECT_THAT(status().message, testing::HasSubstr("replaced or moved"));

    // The first camera is back, in half the light. Its first frame is unlit.
    camera.stream("GREY");
    for (const double light : {0.05, 0.5}) {
        calibrations.check_view(rig.camera.with_noise(rig.camera.empty_picture() * light), camera.status());
        EXPECT_EQ(status().state, CalibrationState::calibrated);
    }

    camera.stream("GREY");
    camera.show(replacement.with_noise(replacement.picture({1, 1})));
    const daemon::ReaderLease lease;
    daemon::FrameAnalyser(camera, calibrations, lease).analyse_next_frame(imaging::five_fingers);
    EXPECT_EQ(status().state, CalibrationState::other_camera);
    EXPECT_TRUE(captures_calibrated(rig.camera));
}

TEST_F(CalibrationInForce, WhoeverTouchesThePegs) {
    for (std::uint32_t person = 1; person <= 20; ++person) {
        drivers::DrawnHand hand(person, 1);
        hand.rest_against_pegs();
        EXPECT_NE(rig.reader.reference_marks().judge(rig.camera.with_noise(rig.camera.picture(hand))),
                  imaging::ReferenceMarks::Verdict::other_view)
            << person;
    }
}

TEST(ReferenceMarks, FourDotsServeOnAPlatenWithoutPegsButDirtDoesNot) {
    using Verdict = imaging::ReferenceMarks::Verdict;
    drivers::SimulatedReader reader({.frame = {640, 480}, .ppcm = 22.5}, {.dirt_specks = 8});
    const auto with_dots = [&](cv::Mat picture, int shift) {
        for (const cv::Point at : {cv::Point(40, 40), {600, 40}, {40, 440}, {600, 440}}) {
            cv::circle(picture, at + cv::Point(shift, 0), 7, cv::Scalar::all(200), cv::FILLED);
        }
        return reader.with_noise(picture);
    };
    const auto marks_in = [](const cv::Mat& empty) {
        return imaging::ReferenceMarks(empty, imaging::analyse_empty_platen(empty, nullptr, {}, {}), 22.5);
    };
    const imaging::ReferenceMarks dots = marks_in(with_dots(reader.empty_picture(), 0));
    EXPECT_EQ(dots.judge(with_dots(reader.picture({1, 1}), 2)), Verdict::same_view);
    EXPECT_EQ(dots.judge(with_dots(reader.empty_picture(), 12)), Verdict::other_view);
    const cv::Mat wiped = drivers::SimulatedReader({.frame = {640, 480}, .ppcm = 22.5}).empty_picture();
    EXPECT_EQ(marks_in(reader.with_noise(reader.empty_picture())).judge(wiped), Verdict::same_view);
}

}  // namespace
}  // namespace handspan::tests
