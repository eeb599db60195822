// Cameras that work under Linux's own driver, because it is patient with them or asks them more.
#include <algorithm>
#include <chrono>
#include <csignal>
#include <string>

#include "tests/daemon/datagram_sink.h"
#include "tests/usb/rig/bus.h"

namespace handspan::tests {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;

int focus_of(const Usbfs& camera) {
    return camera.control(CameraDescriptors::terminal_id, 0x06);
}

TEST_F(OnUsb, AFocusThatIsSlowOrNotReadyIsSetBeforeTheCameraIsReady) {
    start("focus = 120");
    for (const Behaviour& behaviour : {Behaviour{.controls_ready_after = 1500ms},
                                       Behaviour{.controls_ready_after = 1500ms, .delays_controls = true}}) {
        Usbfs& plugged = bus.plug(behaviour);
        EXPECT_TRUE(becomes("ready"));
        EXPECT_EQ(focus_of(plugged), 120);
        plugged.unplug();
        EXPECT_TRUE(becomes("absent"));
    }
}

TEST_F(OnUsb, AFocusThatIsRefusedAtFirstIsSetLater) {
    Usbfs& plugged = start_with({.stalls_controls = true}, "focus = 120");
    plugged.change([](Behaviour& now) { now.stalls_controls = false; });
    EXPECT_TRUE(eventually([&] { return focus_of(plugged) == 120; }));
}

TEST_F(OnUsb, AnAsynchronousFocusIsReadBackWhenTheCameraReportsIt) {
    Behaviour behaviour = camera_with({.has_status_endpoint = true});
    behaviour.focus_time = 400ms;
    start_with(behaviour, "focus = 120");
    EXPECT_THAT(proto::to_json_text(camera()), HasSubstr(R"("name":"focus","value":120)"));
    EXPECT_TRUE(captures());
}

TEST_F(OnUsb, APaddedJpegFrameIsUsedUnlessItIsTorn) {
    Behaviour behaviour = camera_with({.formats = {"MJPG"}});
    behaviour.scene = [](int frame) { return frame % 3 == 0 ? Scene::left_hand : Scene::right_hand; };
    behaviour.tamper = [](int frame, Payloads& payloads) {
        Bytes& first = payloads.front().data;
        const auto tables = std::ranges::search(first, Bytes{0xFF, 0xDB});
        first.insert(tables.begin(), 3, 0);
        // A payload may not grow, so its last three bytes get one of their own.
        payloads.insert(payloads.begin() + 1, {payloads[0].flags, {first.end() - 3, first.end()}});
        payloads[0].data.resize(payloads[0].data.size() - 3);
        if (frame % 3 == 0) {
            const auto middle = payloads.begin() + std::ssize(payloads) / 2;
            payloads.erase(middle, middle + std::ssize(payloads) / 10);
        }
    };
    start_with(behaviour);
    EXPECT_TRUE(captures());
    EXPECT_GT(dropped(), 0);
}

TEST_F(OnUsb, AResetThatOutlastsTheWatchdogDoesNotGetTheServiceKilled) {
    const DatagramSink manager(scratch / "notify");
    const Usbfs& plugged = bus.plug({.silent_until = Recovery::reset, .stalls = true, .reset_time = 4s});
    daemon = std::make_unique<Daemon>(
        "", bus.environment() + " WATCHDOG_USEC=1000000 NOTIFY_SOCKET=" + scratch / "notify");
    ASSERT_TRUE(eventually([&] { return plugged.count("reset") > 0; }));
    EXPECT_TRUE(manager.gets("WATCHDOG=1", manager.messages("WATCHDOG=1").size() + 10));
    EXPECT_EQ(plugged.count("open"), 1);
    EXPECT_TRUE(captures());
}

TEST_F(OnUsb, AResetThatHangsDoesNotHoldUpAStop) {
    const Usbfs& plugged = bus.plug({.silent_until = Recovery::reset, .stalls = true, .reset_time = 14s});
    start();
    ASSERT_TRUE(eventually([&] { return plugged.count("reset") > 0; }));
    EXPECT_EQ(daemon->stop(SIGTERM), 0) << daemon->log();
    EXPECT_EQ(plugged.events().back(), "reset");
}

TEST_F(OnUsb, ThePortTellsTwoLikeCamerasApart) {
    const Usbfs& first = bus.plug({.port = "1-1"});
    const Usbfs& second = bus.plug({.port = "1-4.2"});
    start("source = 'usb:port:1-4.2'");
    EXPECT_TRUE(captures());
    EXPECT_EQ(first.count("open"), 0);
    EXPECT_EQ(second.count("open"), 1);
    daemon.reset();
    start();
    EXPECT_TRUE(becomes("ready"));
    EXPECT_THAT(daemon->log(), HasSubstr("usb:port:1-1"));
}

TEST_F(OnUsb, TheBestJpegQualityIsAskedForAndIndicesThatNameNothingAreIgnored) {
    Behaviour behaviour = camera_with({.formats = {"MJPG"}});
    behaviour.answered_index = 9;
    EXPECT_EQ(start_with(behaviour).count("quality 9000"), 1);
    EXPECT_TRUE(captures());
}

TEST_F(OnUsb, TheBulkQueueHoldsTheSameTimeWhateverThePayload) {
    Behaviour behaviour = camera_with({.sizes = {{1920, 1080}}, .packets = {}, .super_speed = true});
    behaviour.bulk_payload = 16384;
    behaviour.silent_until = Recovery::replug;
    const Usbfs& plugged = bus.plug(behaviour);
    start();
    EXPECT_TRUE(eventually([&] { return plugged.bytes_in_flight() >= 1920 * 1080 * 2 * 30 / 20; }));
}

TEST_F(OnUsb, InfraredWithEightBitsIsDecoded) {
    start_with(camera_with({.formats = {"INVI"}, .bits_per_pixel = 8}));
    EXPECT_TRUE(captures());
    EXPECT_EQ(dropped(), 0);
}

TEST_F(OnUsb, AutosuspendGetsAWarning) {
    start_with({.power_control = "auto"});
    EXPECT_THAT(daemon->log(), HasSubstr("autosuspend is on"));
}

}  // namespace
}  // namespace handspan::tests
