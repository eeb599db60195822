// The V4L2 back end on modelled nodes. The system test runs it on the kernel's own drivers.
#include <boost/json/parse.hpp>
#include <string>

#include "tests/usb/rig/bus.h"

namespace handspan::tests {
namespace {

using testing::HasSubstr;

using OnV4l2 = OnUsb;

class VideoLayouts : public OnUsb, public testing::WithParamInterface<VideoBehaviour> {};

TEST_P(VideoLayouts, GiveTheHand) {
    bus.add_video_node(0, GetParam());
    start("source = 'v4l2'");
    EXPECT_TRUE(captures());
    EXPECT_THAT(status_text("mode"), testing::EndsWith(" 640x480 at 30 fps"));
    EXPECT_EQ(dropped() > 0, GetParam().damages_frames);
}

INSTANTIATE_TEST_SUITE_P(
    V4l2, VideoLayouts,
    testing::Values(VideoBehaviour{.padding = 64, .damages_frames = true}, VideoBehaviour{.format = "MJPG"},
                    VideoBehaviour{.format = "Y10 "}, VideoBehaviour{.format = "YU12", .padding = 32},
                    VideoBehaviour{.format = "NM12", .is_multiplanar = true, .padding = 16}),
    [](const auto& test) { return test.param.format.substr(0, 3); });

TEST_F(OnV4l2, ControlsAreSetAgainAfterAReplugUnderAnotherNumber) {
    start("source = 'v4l2'\nexposure_us = 8000\nfocus = 120\nmains_hz = 50");
    EXPECT_TRUE(refuses("absent", "Plug it in"));
    for (const int number : {0, 2}) {
        VideoNodeModel& node = bus.add_video_node(number);
        EXPECT_TRUE(captures());
        EXPECT_EQ(status_text("name"), "Model (1209:0001)");
        EXPECT_EQ(node.control(V4L2_CID_EXPOSURE_AUTO), V4L2_EXPOSURE_MANUAL);
        EXPECT_EQ(node.control(V4L2_CID_EXPOSURE_ABSOLUTE), 80);
        EXPECT_EQ(node.control(V4L2_CID_FOCUS_ABSOLUTE), 120);
        EXPECT_EQ(node.control(V4L2_CID_POWER_LINE_FREQUENCY), 1);
        node.unplug();
        EXPECT_TRUE(becomes("absent"));
    }
}

TEST_F(OnV4l2, AutofocusIsGivenBackAtTheEnd) {
    const VideoNodeModel& node = bus.add_video_node(0);
    start("source = 'v4l2'\nfocus = 120");
    EXPECT_TRUE(becomes("ready"));
    EXPECT_EQ(node.control(V4L2_CID_FOCUS_AUTO), 0);
    daemon.reset();
    EXPECT_EQ(node.control(V4L2_CID_FOCUS_AUTO), 1);
}

TEST_F(OnV4l2, OnlyAUsbCameraCountsAsLive) {
    bus.add_video_node(0, {.device = ""});
    bus.add_video_node(1, {.device = "platform/csi"});
    bus.add_video_node(2);
    const std::string file = scratch / "hand.bir";
    for (const auto& [node, source, is_camera] :
         {std::tuple("0", "v4l2", false), {"1", "v4l2", true}, {"2", "usb", true}}) {
        daemon.reset();
        start("", std::string("--camera /dev/video") + node);
        EXPECT_EQ(daemon->command("capture --nonce n -o " + file).report["source"], source);
        EXPECT_EQ(daemon->command("status --write-key " + scratch / "key").report["source"], source);
        const CommandResult check =
            run_handspan("inspect --json --live --nonce n --key " + scratch / "key " + file);
        EXPECT_EQ(check.status, std::string(source) == "usb" ? 0 : 1) << node;
        EXPECT_EQ(check.out.find("optical") != std::string::npos, is_camera) << node;
    }
}

TEST_F(OnV4l2, EachFaultHasItsStateAndRecovers) {
    start("source = 'v4l2'");
    for (const auto& [request, error, state, words] :
         {std::tuple<unsigned long, int, const char*, const char*>(VIDIOC_S_FMT, EBUSY, "in_use",
                                                                   "fuser -v /dev/video0"),
          {VIDIOC_STREAMON, ENOSPC, "no_bandwidth", "port of its own"},
          {VIDIOC_S_FMT, EINVAL, "no_format", "refuses"},
          {VIDIOC_DQBUF, EIO, "failing", "keep streaming"}}) {
        VideoNodeModel& node = bus.add_video_node(0, {.failures = {{request, error}}});
        EXPECT_TRUE(refuses(state, words));
        node.stop_failing();
        EXPECT_TRUE(becomes("ready"));
        node.unplug();
        EXPECT_TRUE(becomes("absent"));
    }
    bus.add_video_node(0, {.accessible = false});
    EXPECT_TRUE(refuses("no_permission", "group video"));
    // The fault is logged once, and once more as the outcome of the call.
    EXPECT_EQ(shell("grep -c 'is in use' " + scratch.write("log", daemon->log())).out, "2\n");
}

TEST_F(OnV4l2, AMetadataNodeIsNoCamera) {
    bus.add_video_node(0);
    bus.add_video_node(1, {.is_metadata = true});
    const std::string command = bus.environment() + " " + program("handspan") + " cameras";
    EXPECT_THAT(shell(command).out, HasSubstr("YUYV 640x480 at 30 fps"));
    const json::array devices = json::parse(shell(command + " --json").out).at("v4l2").as_array();
    ASSERT_EQ(devices.size(), 1);
    EXPECT_EQ(devices[0].at("nodes"), json::array{"/dev/video0"});
    start("source = '/dev/video1'");
    EXPECT_TRUE(refuses("no_format", "handspan cameras"));
}

TEST_F(OnUsb, ACameraThatAnotherProgramStreamsFromIsNotTakenAway) {
    const Usbfs& plugged = bus.plug({.held_by_kernel = true});
    VideoNodeModel& node = bus.add_video_node(0, {.failures = {{VIDIOC_REQBUFS, EBUSY}}});
    start();
    EXPECT_TRUE(refuses("in_use", "/dev/video0"));
    EXPECT_EQ(plugged.count("detach"), 0);
    node.stop_failing();
    EXPECT_TRUE(captures());
}

TEST_F(OnV4l2, FramesThatTheKernelDropsSilentlyAreCounted) {
    bus.add_video_node(0, {.silent_losses = 1});
    start("source = 'v4l2'");
    EXPECT_TRUE(captures());
    const json::object status = camera();
    EXPECT_NEAR(status.at("dropped_frames").to_number<int>(), status.at("good_frames").to_number<int>(), 1);
    EXPECT_THAT(status_text("mode"), HasSubstr("30 fps"));
}

TEST_F(OnV4l2, AModeThatSilentlyLosesMostOrAllFramesFallsBack) {
    stall_ms = 1500;
    start("source = 'v4l2'");
    for (const VideoBehaviour& behaviour : {VideoBehaviour{.silent_losses = 9}, {.loses_all_frames = true}}) {
        VideoNodeModel& node = bus.add_video_node(0, behaviour);
        EXPECT_TRUE(eventually([&] { return status_text("mode") == "YUYV 640x480 at 15 fps"; }))
            << daemon->log();
        EXPECT_TRUE(captures());
        node.unplug();
        EXPECT_TRUE(becomes("absent"));
    }
}

TEST_F(OnV4l2, TheNodesOfAnImageProcessorAreNoCameraAndTheRemedyIsAStream) {
    bus.add_video_node(0, {.device = "pci/ipu",
                           .driver = "isys",
                           .further_capabilities = V4L2_CAP_IO_MC,
                           .failures = {{VIDIOC_STREAMON, ENOLINK}}});
    bus.add_video_node(
        1, {.device = "platform/pisp_be", .driver = "pispbe", .failures = {{VIDIOC_STREAMON, EINVAL}}});
    const std::string listing = shell(bus.environment() + " " + program("handspan") + " cameras --json").out;
    const json::array devices = json::parse(listing).at("v4l2").as_array();
    EXPECT_EQ(devices.size(), 2);
    for (const json::value& device : devices) {
        EXPECT_THAT(proto::text_at(device.as_object(), "message"), HasSubstr("stream:"));
    }
    for (const auto& [source, state] :
         {std::pair("/dev/video0", "no_format"), {"/dev/video1", "no_format"}, {"v4l2", "absent"}}) {
        daemon.reset();
        start("", std::string("--camera ") + source);
        EXPECT_TRUE(refuses(state, "stream:")) << source;
        EXPECT_THAT(status_text("message"), testing::Not(HasSubstr("cable")));
    }
    bus.add_video_node(2);
    EXPECT_TRUE(captures());
}

TEST_F(OnV4l2, AnImageProcessorThatWasSetUpWorksWhenItsNodeIsNamed) {
    bus.add_video_node(
        0, {.device = "platform/csi", .driver = "rp1-cfe", .further_capabilities = V4L2_CAP_IO_MC});
    start("source = '/dev/video0'");
    EXPECT_EQ(daemon->command("capture -o " + scratch / "hand.bir").status, 0);
}

TEST_F(OnV4l2, TheSettledValueIsLockedAlthoughTheKernelCachesTheFirstThatIsRead) {
    const VideoNodeModel& node = bus.add_video_node(0, {.settled_focus = 130});
    start("source = 'v4l2'");
    EXPECT_TRUE(eventually([&] { return daemon->log().find("locked focus") != std::string::npos; }));
    EXPECT_EQ(node.control(V4L2_CID_FOCUS_ABSOLUTE), 130);
    EXPECT_THAT(daemon->log(), HasSubstr("locked focus at 130"));
}

}  // namespace
}  // namespace handspan::tests
