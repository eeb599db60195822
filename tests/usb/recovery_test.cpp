#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <fstream>
#include <memory>
#include <string>
#include <utility>

#include "tests/support/footprint.h"
#include "tests/usb/rig/bus.h"

namespace handspan::tests {
namespace {

using testing::HasSubstr;
using testing::Not;

TEST_F(OnUsb, TheServiceStartsWithoutACameraAndPicksOneUp) {
    start();
    EXPECT_EQ(status_text("state"), "absent");
    EXPECT_TRUE(refuses("absent", "Plug it in"));
    bus.plug();
    EXPECT_TRUE(becomes("ready"));
    EXPECT_TRUE(captures());
}

TEST_F(OnUsb, AnUnplugEndsTheCaptureAndTheNextCallFindsTheNewAddress) {
    Usbfs& plugged = start_with({.scene = [](int) { return Scene::empty; }});
    proto::varlink::Client client = daemon->connect();
    try {
        client.call("Capture", {{"timeout_ms", 600000}, {"outline", true}},
                    [&](const json::object& progress) {
                        if (progress.contains("frame")) {
                            plugged.unplug();
                        }
                    });
        FAIL();
    } catch (const proto::varlink::Error& error) {
        EXPECT_THAT(error.what(), HasSubstr("CameraUnavailable"));
        EXPECT_EQ(error.parameters().at("state"), "absent");
        EXPECT_THAT(proto::text_at(error.parameters(), "message"), HasSubstr("was unplugged"));
    }
    bus.plug();
    EXPECT_TRUE(captures());
}

class UnpluggedAt : public OnUsb, public testing::WithParamInterface<std::string> {};

TEST_P(UnpluggedAt, TheServiceComesBack) {
    stall_ms = 1500;
    start();
    // A camera that is silent at first is started, stopped and reset, so every event happens.
    const Usbfs& plugged = bus.plug(
        {.tamper = [](int frame, Payloads& payloads) { payloads.resize(frame < 3 ? payloads.size() : 0); },
         .unplug_at = GetParam()});
    ASSERT_TRUE(eventually([&] { return plugged.count(GetParam()) > 0; }));
    EXPECT_TRUE(becomes("absent"));
    bus.plug();
    EXPECT_TRUE(captures());
}

INSTANTIATE_TEST_SUITE_P(Usb, UnpluggedAt,
                         testing::Values("open", "claim 1", "probe 26", "commit", "setting 4", "submit",
                                         "control", "cancel", "stop", "reset"),
                         [](const auto& test) {
                             return test.param.substr(0, test.param.find(' ')) + std::to_string(test.index);
                         });

TEST_F(OnUsb, TransfersThatNeverCompleteDoNotBlockShutdown) {
    bus.plug({.loses_cancelled_transfers = true});
    // Leak detection is off, because libusb frees its data for a transfer only when the kernel returns it.
    daemon = std::make_unique<Daemon>("", bus.environment() + " LSAN_OPTIONS=detect_leaks=0");
    EXPECT_TRUE(becomes("ready"));
    EXPECT_EQ(daemon->stop(SIGTERM), 0) << daemon->log();
}

TEST_F(OnUsb, TheSameCameraIsOpenedAgainAndAgain) {
    Usbfs& plugged = bus.plug({.held_by_program = true});
    start();
    for (int i = 0; i < 5; ++i) {
        EXPECT_TRUE(refuses("in_use", "Stop that program"));
    }
    plugged.change([](Behaviour& now) { now.held_by_program = false; });
    EXPECT_TRUE(captures());
}

TEST_F(OnUsb, ASecondServiceWaitsForTheFirstToEnd) {
    start_with({});
    const std::unique_ptr<Daemon> first = std::move(daemon);
    start();
    EXPECT_TRUE(refuses("in_use", "another program"));
    EXPECT_EQ(first->stop(SIGTERM), 0);
    EXPECT_TRUE(captures());
}

TEST_F(OnUsb, TheKernelsDriverIsDetachedAndGivenBack) {
    const Usbfs& plugged = start_with({.held_by_kernel = true});
    EXPECT_TRUE(captures());
    EXPECT_EQ(plugged.count("detach"), 1);
    EXPECT_EQ(plugged.count("attach"), 0);
    EXPECT_EQ(daemon->stop(SIGTERM), 0);
    EXPECT_EQ(plugged.events().back(), "attach");
    EXPECT_EQ(plugged.count("setting 0"), 2);
}

TEST_F(OnUsb, AStalledStreamIsRestartedWithinTheCall) {
    stall_ms = 1500;
    Usbfs& plugged = start_with(camera_with({.packets = {}}));
    plugged.change([](Behaviour& now) { now.silent_until = Recovery::restart; });
    EXPECT_TRUE(captures());
    EXPECT_EQ(plugged.count("commit"), 2);
    EXPECT_EQ(plugged.count("reset"), 0);
}

TEST_F(OnUsb, AHungCameraIsResetWithinTheCall) {
    stall_ms = 1500;
    Usbfs& plugged = start_with({});
    plugged.change([](Behaviour& now) {
        now.silent_until = Recovery::reset;
        now.ignores_requests = true;
    });
    EXPECT_TRUE(captures());
    EXPECT_EQ(plugged.count("reset"), 1);
    EXPECT_EQ(plugged.count("open"), 2);
}

TEST_F(OnUsb, ACameraThatStallsEveryProbeIsReset) {
    const Usbfs& plugged = start_with({.silent_until = Recovery::reset, .stalls = true});
    EXPECT_TRUE(captures());
    EXPECT_EQ(plugged.count("reset"), 1);
}

TEST_F(OnUsb, FramesThatNeverDecodeAreAFaultAndNoHint) {
    Behaviour behaviour = camera_with({.formats = {"MJPG"}});
    behaviour.tamper = [](int, Payloads& payloads) {
        payloads.erase(payloads.begin() + 1, payloads.end() - 1);
    };
    start_with(behaviour);
    const auto [status, report] = daemon->command("capture --timeout-ms 40000 -o " + scratch / "hand.bir");
    EXPECT_EQ(status, 3);
    EXPECT_THAT(proto::text_at(report, "message"), HasSubstr("cannot be decoded"));
}

TEST_F(OnUsb, ADeadCameraIsReportedAndTriedAgain) {
    stall_ms = 1500;
    Usbfs& plugged = bus.plug({.silent_until = Recovery::replug});
    start();
    const auto [status, report] = daemon->command("capture --timeout-ms 100 -o " + scratch / "hand.bir");
    EXPECT_EQ(status, 3);
    EXPECT_EQ(report.at("state"), "starting");
    EXPECT_TRUE(refuses("failing", "sends no frames"));
    plugged.change([](Behaviour& now) { now.silent_until = Recovery::reset; });
    EXPECT_TRUE(becomes("ready"));
}

TEST_F(OnUsb, CallsDoNotDefeatTheBackOffButAReplugDoes) {
    stall_ms = 1500;
    Usbfs& plugged = bus.plug({.free_bandwidth = 100});
    start();
    ASSERT_TRUE(becomes("no_bandwidth"));
    for (int i = 0; i < 200; ++i) {
        EXPECT_THROW(daemon->connect().call("Capture"), proto::varlink::Error);
    }
    // With the back-off, twelve attempts would take more than two minutes.
    EXPECT_LT(plugged.count("open"), 12);
    plugged.unplug();
    bus.plug();
    EXPECT_TRUE(captures());
}

TEST_F(OnUsb, NoPermissionHasItsOwnStateAndRecovers) {
    bus.plug({.node_accessible = false});
    start();
    EXPECT_TRUE(refuses("no_permission", "udev rule"));
    bus.open_nodes_to_all();
    EXPECT_TRUE(captures());
}

TEST_F(OnUsb, NoUsableFormatHasItsOwnState) {
    Usbfs& plugged = bus.plug(camera_with({.formats = {"RGGB"}}));
    start("size = '800x600'");
    EXPECT_TRUE(refuses("no_format", "MJPG"));
    plugged.unplug();
    bus.plug();
    EXPECT_TRUE(eventually([&] { return status_text("message").find("size 800x600") != std::string::npos; }));
    EXPECT_TRUE(refuses("no_format", "handspan cameras"));
}

TEST_F(OnUsb, IdsAndSerialChooseTheCamera) {
    bus.plug({.port = "1-1", .product = "First"});
    start("source = 'usb:1209:0001:B2'");
    EXPECT_TRUE(refuses("absent", "1209:0001 with serial number B2"));
    bus.plug({.port = "1-3", .product = "Second", .serial = "B2"});
    EXPECT_TRUE(captures());
    EXPECT_THAT(status_text("name"), HasSubstr("Second"));
}

TEST_F(OnUsb, AnotherCameraDoesNotReplaceAnUnpluggedOne) {
    const Usbfs& face_camera =
        bus.plug({.descriptors = CameraDescriptors{.product = 2}.bytes(), .port = "1-9"});
    start_with({}).unplug();
    EXPECT_TRUE(
        eventually([&] { return status_text("message").find("usb:1209:0002") != std::string::npos; }));
    EXPECT_THAT(face_camera.events(), testing::IsEmpty());
}

TEST_F(OnUsb, ControlCharactersInACamerasNameAreEscaped) {
    start_with({.product = "Evil\x1b[2J\xFF\nname"});
    const std::string cameras = shell(bus.environment() + " " + program("handspan") + " cameras").out;
    for (const std::string& text :
         {cameras, run_handspan("status --socket " + daemon->socket()).out, daemon->log()}) {
        EXPECT_THAT(text,
                    testing::AllOf(HasSubstr("Evil"), Not(HasSubstr("\x1b")), Not(HasSubstr("\nname"))));
    }
}

TEST_F(OnUsb, AReloadOpensTheSameCameraWithItsNewSettings) {
    start_with(camera_with({.formats = {"YUY2", "MJPG"}}), "format = 'YUYV'");
    std::string settings = contents(scratch / "usb.toml");
    scratch.write("usb.toml", settings.replace(settings.find("YUYV"), 4, "MJPG"));
    ::kill(daemon->pid(), SIGHUP);
    EXPECT_TRUE(eventually(
        [&] { return status_text("mode").starts_with("MJPG") && status_text("state") == "ready"; }));
    EXPECT_TRUE(captures());
}

/// Set HANDSPAN_PLUG_CYCLES to a large number to run this as a soak test.
TEST_F(OnUsb, PlugCyclesLeakNothing) {
    const int cycles = soak_length("HANDSPAN_PLUG_CYCLES", 12);
    const std::array<CameraDescriptors, 4> cameras = {
        {{}, {.formats = {"MJPG"}}, {.packets = {}}, {.formats = {"MJPG"}, .packets = {}}}};
    std::chrono::duration<double> slowest{};
    start();
    const auto run = [&](int count) {
        proto::varlink::Client client = daemon->connect();
        for (int i = 0; i < count; ++i) {
            Usbfs& plugged = bus.plug(camera_with(cameras.at(i % cameras.size())));
            const auto plugged_at = std::chrono::steady_clock::now();
            EXPECT_EQ(client.call("Capture").at("hand"), "right");
            slowest = std::max<std::chrono::duration<double>>(slowest,
                                                              std::chrono::steady_clock::now() - plugged_at);
            plugged.unplug();
            EXPECT_TRUE(
                eventually([&] { return client.call("Status").at("camera").at("state") == "absent"; }));
        }
    };
    run(8);
    const Footprint before = footprint_of(daemon->pid());
    run(cycles);
    EXPECT_TRUE(eventually([&] { return footprint_of(daemon->pid()).descriptors <= before.descriptors; }));
    const Footprint after = footprint_of(daemon->pid());
    EXPECT_EQ(after.threads, before.threads);
    // The limit is less than the transfer buffers of eight cycles. The sanitized run finds smaller leaks when
    // the service ends.
    EXPECT_LT(after.own_kb - before.own_kb, 8000);
    std::cout << "figure: " << cycles << " cycles; descriptors " << before.descriptors << " to "
              << after.descriptors << "; resident kB " << before.own_kb << " to " << after.own_kb
              << "; slowest plug to record " << slowest.count() << " s\n";
}

}  // namespace
}  // namespace handspan::tests
