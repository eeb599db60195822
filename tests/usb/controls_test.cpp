#include <string>

#include "tests/usb/rig/bus.h"

namespace handspan::tests {
namespace {

using testing::HasSubstr;

constexpr int terminal = CameraDescriptors::terminal_id;
constexpr int processing = CameraDescriptors::processing_id;

json::value control_named(const json::object& camera, const char* name) {
    for (const json::value& control : camera.at("controls").as_array()) {
        if (control.at("name") == name) {
            return control;
        }
    }
    return {};
}

TEST_F(OnUsb, ControlsAreRead) {
    start_with({});
    const json::value expected = {
        {"name", "exposure_us"}, {"value", 15600}, {"min", 100}, {"max", 500000}, {"automatic", true}};
    EXPECT_EQ(control_named(camera(), "exposure_us"), expected);
    EXPECT_EQ(control_named(camera(), "mains_hz").at("value"), 60);
    EXPECT_THAT(run_handspan("status --socket " + daemon->socket()).out,
                HasSubstr("4000, automatic (2800 to 6500)"));
}

TEST_F(OnUsb, ControlsAreSetAndSetAgainAfterAReplug) {
    start("exposure_us = 8000\ngain = 10\nfocus = 120\nwhite_balance_k = 5000\nmains_hz = 50");
    for (int i = 0; i < 2; ++i) {
        Usbfs& plugged = bus.plug();
        EXPECT_TRUE(becomes("ready"));
        EXPECT_EQ(plugged.control(terminal, 0x04), 80);
        EXPECT_EQ(plugged.control(terminal, 0x06), 120);
        EXPECT_EQ(plugged.control(processing, 0x04), 10);
        EXPECT_EQ(plugged.control(processing, 0x0A), 5000);
        EXPECT_EQ(plugged.control(processing, 0x05), 1);
        EXPECT_EQ(control_named(camera(), "focus").at("automatic"), false);
        plugged.unplug();
        EXPECT_TRUE(becomes("absent"));
    }
}

TEST_F(OnUsb, CalibrationSetsTheControlsAndHoldsThemForItsCameraAlone) {
    const auto board = [](int frame) { return frame % 2 == 0 ? Scene::dim_board : Scene::dark; };
    const std::string state = "--state " + scratch / "state";
    Usbfs& first = bus.plug({.scene = board, .automatic_focus = 70});
    start("gain = 10", state);
    const json::object expected = {
        {"exposure_us", 33000}, {"focus", 70}, {"gain", 10}, {"white_balance_k", 4000}};
    EXPECT_EQ(daemon->command("calibrate --steps exposure").report.at("controls"), expected);
    daemon.reset();
    first.unplug();

    Usbfs& again = bus.plug({.port = "1-3", .automatic_focus = 95});
    start("", state);
    EXPECT_TRUE(eventually(
        [&] { return again.control(terminal, 0x04) == 330 && again.control(terminal, 0x06) == 70; }));
    again.unplug();
    EXPECT_TRUE(becomes("absent"));
    bus.plug({.serial = "B2"});
    EXPECT_TRUE(becomes("ready"));
    EXPECT_EQ(control_named(camera(), "exposure_us").at("automatic"), true);
    EXPECT_EQ(daemon->status().at("calibration").at("state"), "other_camera");
}

TEST_F(OnUsb, FocusIsLockedByDefaultAndKeptAcrossAReplug) {
    Usbfs& first = start_with({.automatic_focus = 70}, "white_balance_k = 'lock'");
    EXPECT_TRUE(eventually([&] { return control_named(camera(), "focus").at("automatic") == false; }));
    EXPECT_EQ(first.control(terminal, 0x08), 0);
    EXPECT_EQ(first.control(processing, 0x0B), 0);
    EXPECT_EQ(first.control(terminal, 0x02), 8);
    first.unplug();
    EXPECT_TRUE(becomes("absent"));

    Usbfs& again = bus.plug({.automatic_focus = 95});
    EXPECT_TRUE(becomes("ready"));
    EXPECT_EQ(again.control(terminal, 0x06), 70);
    again.unplug();
    EXPECT_TRUE(becomes("absent"));

    const Usbfs& replacement = bus.plug({.serial = "B2", .automatic_focus = 95});
    EXPECT_TRUE(becomes("ready"));
    EXPECT_EQ(replacement.control(terminal, 0x06), 95);
}

TEST_F(OnUsb, AValueBeyondTheRangeIsClampedWithAWarning) {
    EXPECT_EQ(start_with({}, "gain = 999").control(processing, 0x04), 255);
    EXPECT_THAT(daemon->log(), HasSubstr("gain 999 is beyond the camera's range, so it is 255"));
}

TEST_F(OnUsb, ACameraWithoutControlsWorks) {
    const Usbfs& plugged = start_with(camera_with({.has_controls = false}), "focus = 10");
    EXPECT_TRUE(captures());
    EXPECT_EQ(plugged.count("control"), 0);
    EXPECT_TRUE(camera().at("controls").as_array().empty());
    EXPECT_THAT(daemon->log(), HasSubstr("cannot set focus"));
}

TEST_F(OnUsb, ACameraThatStallsOnItsControlsWorks) {
    start_with({.stalls_controls = true}, "exposure_us = 5000");
    EXPECT_TRUE(captures());
}

}  // namespace
}  // namespace handspan::tests
