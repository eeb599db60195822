#include <filesystem>
#include <functional>
#include <string>
#include <utility>

#include "tests/usb/rig/bus.h"

namespace handspan::tests {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::Not;

struct CameraType {
    const char* name;
    CameraDescriptors descriptors;
    const char* format;
    const char* settings = "";
};

class CameraTypes : public OnUsb, public testing::WithParamInterface<CameraType> {};

TEST_P(CameraTypes, GivesAConformingRecord) {
    start_with(camera_with(GetParam().descriptors), GetParam().settings);
    EXPECT_TRUE(captures());
    EXPECT_EQ(status_text("mode"), std::string(GetParam().format) + " 640x480 at 30 fps");
    EXPECT_EQ(status_text("name"), "Model (1209:0001)");
    EXPECT_GE(camera().at("good_frames").as_int64(), 4);
    EXPECT_EQ(dropped(), 0);
    expect_independent_checker_accepts();
}

INSTANTIATE_TEST_SUITE_P(
    Usb, CameraTypes,
    testing::Values(
        CameraType{"IsochronousRaw", {}, "YUYV"},
        CameraType{"IsochronousJpeg", {.formats = {"MJPG"}, .version = 0x0110}, "MJPG"},
        CameraType{"BulkRaw", {.formats = {"UYVY"}, .packets = {}, .version = 0x0150}, "UYVY"},
        CameraType{"BulkJpeg", {.formats = {"MJPG"}, .packets = {}}, "MJPG"},
        CameraType{"JpegLumaOnly", {.formats = {"MJPG"}}, "MJPG", "colour = false"},
        CameraType{"SuperSpeedIsochronous",
                   {.formats = {"NV12"}, .packets = {1024, 24576}, .super_speed = true},
                   "NV12"},
        CameraType{"SuperSpeedBulk", {.formats = {"Y16 "}, .packets = {}, .super_speed = true}, "Y16"},
        CameraType{"Infrared", {.formats = {std::string("\x32\0\0\0\x02", 5)}, .version = 0x0150}, "GREY"},
        CameraType{"ClassDescriptorsAfterTheEndpoint", {.packets = {}, .endpoint_first = true}, "YUYV"}),
    [](const auto& test) { return test.param.name; });

class RealDescriptors : public OnUsb, public testing::WithParamInterface<const char*> {};

TEST_P(RealDescriptors, StreamAHand) {
    const auto file = shared(std::string("data/usb/") + GetParam());
    SKIP_WITHOUT(file);
    start_with({.descriptors = read_file(file, 65536)});
    EXPECT_TRUE(captures());
    expect_independent_checker_accepts();
}

INSTANTIATE_TEST_SUITE_P(Usb, RealDescriptors,
                         testing::Values("anker_powerconf_c200.bin", "apple_isight.rebuilt.bin",
                                         "chicony_rgb_ir.rebuilt.bin", "creality_pika.rebuilt.bin",
                                         "customer.bin", "elgato_camlink4k.rebuilt.bin", "elp_h265.bin",
                                         "logitech_c270.bin", "logitech_c310.bin",
                                         "realsense_f200.rebuilt.bin", "trust_webcam.bin"),
                         [](const auto& test) {
                             return std::filesystem::path(test.param).stem().stem().string();
                         });

TEST_F(OnUsb, SettingsFixTheMode) {
    start_with(
        camera_with({.formats = {"YUY2", "MJPG"}, .sizes = {{640, 480}, {480, 360}}, .rates = {30, 15}}),
        "function = 1\nformat = 'mjpeg'\nsize = '480x360'\nfps = 15");
    EXPECT_EQ(status_text("mode"), "MJPG 480x360 at 15 fps");
    EXPECT_TRUE(captures());
}

TEST_F(OnUsb, AFormatThatTheCameraListsButRefusesIsSkipped) {
    Behaviour behaviour = camera_with({.formats = {"YUY2", "MJPG"}});
    behaviour.refused_format = 1;
    start_with(behaviour);
    EXPECT_THAT(status_text("mode"), HasSubstr("MJPG"));
}

TEST_F(OnUsb, JpegWithoutHuffmanTables) {
    Behaviour behaviour = camera_with({.formats = {"MJPG"}});
    behaviour.huffman_tables = false;
    start_with(behaviour);
    EXPECT_TRUE(captures());
}

struct Quirk {
    const char* name;
    std::function<void(Payloads&)> change;
};

const auto quirk_name = [](const auto& test) { return test.param.name; };

void clear_flag(Payloads& payloads, int flag) {
    for (Payload& payload : payloads) {
        payload.flags &= ~flag;
    }
}

class FrameMarking : public OnUsb, public testing::WithParamInterface<Quirk> {};

TEST_P(FrameMarking, LosesNoFrame) {
    start_with({.tamper = [](int, Payloads& payloads) { GetParam().change(payloads); }});
    EXPECT_TRUE(captures());
    EXPECT_EQ(dropped(), 0);
}

INSTANTIATE_TEST_SUITE_P(
    Usb, FrameMarking,
    testing::Values(Quirk{"NeverEndOfFrame", [](Payloads& all) { clear_flag(all, Payload::end_of_frame); }},
                    Quirk{"NeverTogglesTheId", [](Payloads& all) { clear_flag(all, Payload::frame_id); }},
                    Quirk{"EndOfFrameOnlyInAnEmptyPayload",
                          [](Payloads& all) {
                              clear_flag(all, Payload::frame_id | Payload::end_of_frame);
                              all.push_back({Payload::end_of_frame});
                          }}),
    quirk_name);

class DamagedFrames : public OnUsb, public testing::WithParamInterface<Quirk> {
protected:
    /// Every other frame is damaged and shows the other hand. If those got through, no hand would ever rest.
    void expect_dropped(const CameraDescriptors& descriptors) {
        Behaviour behaviour = camera_with(descriptors);
        behaviour.bulk_payload = 4096;
        behaviour.scene = [](int frame) { return frame % 2 == 0 ? Scene::right_hand : Scene::left_hand; };
        behaviour.tamper = [](int frame, Payloads& payloads) {
            if (frame % 2 == 1) {
                GetParam().change(payloads);
            }
        };
        start_with(behaviour);
        EXPECT_TRUE(captures());
        const json::object status = camera();
        EXPECT_NEAR(status.at("dropped_frames").to_number<int>(), status.at("good_frames").to_number<int>(),
                    1);
    }
};

TEST_P(DamagedFrames, AreDroppedAndCountedInIsochronousRaw) {
    expect_dropped({});
}

TEST_P(DamagedFrames, AreDroppedAndCountedInBulkJpeg) {
    expect_dropped({.formats = {"MJPG"}, .packets = {}});
}

INSTANTIATE_TEST_SUITE_P(
    Usb, DamagedFrames,
    testing::Values(Quirk{"Short", [](Payloads& all) { all.back().data.resize(all.back().data.size() / 2); }},
                    Quirk{"Oversized",
                          [](Payloads& all) { all.insert(all.begin() + 1, 250, Payload(all[1])); }},
                    Quirk{"LostPacket", [](Payloads& all) { all[2].lost = true; }},
                    Quirk{"ErrorBit", [](Payloads& all) { all[2].flags |= Payload::error; }}),
    quirk_name);

TEST_F(OnUsb, TheProbeHasTheLengthOfTheCamerasVersion) {
    start();
    for (const auto& [version, probe] :
         {std::pair(0x100, "probe 26"), {0x110, "probe 34"}, {0x150, "probe 48"}}) {
        Usbfs& plugged = bus.plug(camera_with({.version = version}));
        EXPECT_TRUE(captures());
        EXPECT_THAT(plugged.events(), Contains(testing::StartsWith("probe")).Times(1));
        EXPECT_THAT(plugged.events(), Contains(probe));
        plugged.unplug();
        EXPECT_TRUE(becomes("absent"));
    }
}

TEST_F(OnUsb, ACameraThatMisstatesItsVersionGetsTheOtherLengths) {
    start_with({.probe_length = 34});
    EXPECT_TRUE(captures());
}

TEST_F(OnUsb, SizesStatedAsZeroOrTwiceTheTruth) {
    start();
    for (const double factor : {0, 2}) {
        for (const CameraDescriptors& descriptors : {CameraDescriptors{}, CameraDescriptors{.packets = {}},
                                                     CameraDescriptors{.formats = {"MJPG"}}}) {
            Behaviour behaviour = camera_with(descriptors);
            behaviour.bulk_payload = 30000;
            behaviour.stated_payload = behaviour.stated_frame_size = factor;
            Usbfs& plugged = bus.plug(behaviour);
            EXPECT_TRUE(captures()) << factor;
            plugged.unplug();
            EXPECT_TRUE(becomes("absent"));
        }
    }
    EXPECT_EQ(dropped(), 0);
}

TEST_F(OnUsb, ABulkPayloadLongerThanOneTransfer) {
    Behaviour behaviour =
        camera_with({.sizes = {{1920, 1080}}, .rates = {10}, .packets = {}, .super_speed = true});
    behaviour.bulk_payload = 1920 * 1080 * 2 + Payload::header_size;
    start_with(behaviour);
    EXPECT_TRUE(captures());
    EXPECT_EQ(dropped(), 0);
}

TEST_F(OnUsb, TheSmallestSufficientSettingIsUsed) {
    const Usbfs& plugged = start_with(camera_with({.rates = {10}, .packets = {3072, 192, 1024, 2048}}));
    EXPECT_THAT(plugged.events(), Contains(testing::MatchesRegex("setting [1-9]")).Times(1));
    EXPECT_THAT(plugged.events(), Contains("setting 3"));
}

TEST_F(OnUsb, ACameraThatAsksForTooMuchGetsWhatItNeeds) {
    Behaviour behaviour = camera_with({.rates = {10}});
    behaviour.stated_payload = 3;
    behaviour.free_bandwidth = 1024;
    start_with(behaviour);
    EXPECT_EQ(status_text("mode"), "YUYV 640x480 at 10 fps");
    EXPECT_TRUE(captures());
}

TEST_F(OnUsb, OnAFullBusAModeWithLessBandwidthIsUsedAndTheCauseLogged) {
    start();
    for (const bool at_submit : {false, true}) {
        Behaviour behaviour = camera_with({.formats = {"YUY2", "MJPG"}});
        behaviour.free_bandwidth = 1024;
        behaviour.refuses_at_submit = at_submit;
        Usbfs& plugged = bus.plug(behaviour);
        EXPECT_TRUE(captures());
        EXPECT_EQ(status_text("mode"), "MJPG 640x480 at 30 fps");
        plugged.unplug();
        EXPECT_TRUE(becomes("absent"));
    }
    EXPECT_THAT(daemon->log(), HasSubstr("too little bandwidth for YUYV 640x480 at 30 fps"));
}

TEST_F(OnUsb, AKnownScaleKeepsTheSize) {
    Behaviour behaviour = camera_with({.sizes = {{640, 480}, {320, 240}}});
    behaviour.free_bandwidth = 1024;
    bus.plug(behaviour);
    start("", "--ppcm 22.5");
    EXPECT_TRUE(refuses("no_bandwidth", "port of its own"));
}

TEST_F(OnUsb, AModeWhoseFramesAreAllDamagedFallsBackToLessBandwidth) {
    stall_ms = 1500;
    Behaviour behaviour = camera_with({.formats = {"YUY2", "MJPG"}});
    behaviour.tamper = [](int, Payloads& payloads) { payloads[1].lost = payloads[0].data[0] != 0xFF; };
    start_with(behaviour);
    EXPECT_THAT(status_text("mode"), HasSubstr("MJPG"));
}

TEST_F(OnUsb, FirstFramesDark) {
    bus.plug({.scene = [](int frame) { return frame < 25 ? Scene::dark : Scene::right_hand; }});
    start();
    EXPECT_TRUE(captures());
}

TEST_F(OnUsb, LightOnlyInAlternateFrames) {
    Usbfs& plugged = start_with(camera_with({.formats = {"Y800"}}));
    for (const Scene unlit : {Scene::dark, Scene::dim_and_empty}) {
        plugged.change([&](Behaviour& now) {
            now.scene = [=](int frame) { return frame % 2 == 0 ? unlit : Scene::right_hand; };
        });
        EXPECT_TRUE(captures());
    }
}

TEST_F(OnUsb, AnEnrolmentWaitsForEachLift) {
    Usbfs& plugged =
        start_with({.scene = [](int frame) { return frame % 2 == 0 ? Scene::dark : Scene::right_hand; }});
    const auto [status, report] = daemon->command("enroll alice --timeout-ms 2500");
    EXPECT_EQ(status, 1);
    EXPECT_EQ(report.at("hint"), "lift_hand");
    const json::object reply =
        daemon->connect().call("Enroll", {{"subject", "alice"}}, [&](const json::object& progress) {
            const Scene scene = progress.at("hint") == "lift_hand" ? Scene::empty : Scene::right_hand;
            plugged.change([&](Behaviour& now) { now.scene = [scene](int) { return scene; }; });
        });
    EXPECT_EQ(reply.at("source"), "usb");
    EXPECT_THROW(
        daemon->connect().call("Verify", {{"subject", "alice"}, {"lift_first", true}, {"timeout_ms", 1000}}),
        proto::varlink::Error);
    EXPECT_EQ(daemon->connect().call("Verify", {{"subject", "alice"}}).at("match"), true);
}

TEST_F(OnUsb, LastingDarknessEndsAtTheDeadline) {
    stall_ms = 1500;
    start_with({.scene = [](int) { return Scene::dark; }});
    const auto [status, report] = daemon->command("capture --timeout-ms 1200 -o " + scratch / "hand.bir");
    EXPECT_EQ(status, 1);
    EXPECT_EQ(report.at("hint"), "too_dark");
    EXPECT_THAT(daemon->log(), Not(HasSubstr("restarting")));
}

TEST_F(OnUsb, AFrozenCameraGivesNoHandAndFailsUntilItsPictureChanges) {
    Usbfs& plugged = bus.plug({.is_frozen = true});
    start();
    EXPECT_EQ(daemon->command("capture -o " + scratch / "hand.bir").report["state"], "failing");
    EXPECT_TRUE(refuses("failing", "frozen"));
    EXPECT_TRUE(eventually([&] { return plugged.count("reset") > 0; }));
    EXPECT_EQ(status_text("state"), "failing");
    plugged.change([](Behaviour& now) { now.is_frozen = false; });
    EXPECT_TRUE(becomes("ready"));
    EXPECT_TRUE(captures());
}

}  // namespace
}  // namespace handspan::tests
