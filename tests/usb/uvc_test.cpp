#include <gmock/gmock.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <filesystem>
#include <opencv2/core.hpp>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "base/file.h"
#include "drivers/live/frame_decoder.h"
#include "drivers/usb/uvc/alt_settings.h"
#include "drivers/usb/uvc/fields.h"
#include "drivers/usb/uvc/frame_assembler.h"
#include "drivers/usb/uvc/probe.h"
#include "tests/support/pictures.h"
#include "tests/support/scratch.h"
#include "tests/usb/rig/camera_model.h"

namespace handspan::tests {
namespace {

using namespace drivers::live;
using namespace drivers::uvc;
using testing::ElementsAre;
using testing::Field;

std::vector<Mode> modes_of(const CameraDescriptors& descriptors, const RequestedMode& request = {}) {
    return ranked_modes(streamable_formats(describe(descriptors.bytes())), request);
}

TEST(Descriptors, IsochronousSizesCountTransactionsAndBursts) {
    const auto settings = [](const CameraDescriptors& camera) {
        return describe(camera.bytes()).functions.at(0).settings;
    };
    EXPECT_THAT(settings({.packets = {944, 1984, 3060}}),
                ElementsAre(Field(&AltSetting::packet_bytes, 944), Field(&AltSetting::packet_bytes, 1984),
                            Field(&AltSetting::packet_bytes, 3060)));
    EXPECT_THAT(settings({.packets = {32768}, .super_speed = true}),
                ElementsAre(Field(&AltSetting::packet_bytes, 32768)));
}

TEST(Descriptors, GreyIsKnownUnderAllItsGuids) {
    for (const std::string& guid : {std::string("Y800"), std::string("Y8  "), std::string("GREY"),
                                    std::string("\x32\0\0\0", 4), std::string("\x32\0\0\0\x02", 5)}) {
        EXPECT_EQ(modes_of({.formats = {guid}}).at(0).format, "GREY");
    }
}

TEST(Descriptors, TheDeviceDescriptorMayBeMissingAndVideoInALaterConfiguration) {
    Bytes bytes = CameraDescriptors().bytes();
    bytes[18 + 5] = 2;
    bytes.erase(bytes.begin(), bytes.begin() + 18);
    bytes.insert(bytes.begin(), {9, 2, 18, 0, 1, 1, 0, 0x80, 50, 9, 4, 0, 0, 0, 8, 6, 0x50, 0});
    const Description description = describe(bytes);
    EXPECT_EQ(description.configuration, 2);
    EXPECT_EQ(description.functions.size(), 1);
}

void expect_valid_modes(const Bytes& descriptors) {
    const Description description = describe(descriptors);
    const std::vector<Mode> modes = ranked_modes(streamable_formats(description), {});
    for (const Mode& mode : modes) {
        ASSERT_TRUE(fits(mode.layout, mode.size) && mode.interval > 0);
    }
    if (!modes.empty()) {
        ASSERT_LT(lower_bandwidth_modes(modes, false).size(), modes.size());
        const auto settings =
            alt_settings_for(description.functions.at(modes[0].function), modes[0], 1000, 8000);
        ASSERT_THAT(settings,
                    testing::AllOf(testing::Not(testing::IsEmpty()),
                                   testing::Each(Field(&AltSetting::packet_bytes, testing::Gt(0)))));
    }
}

void expect_valid_modes_after_damage(const std::vector<Bytes>& dumps) {
    std::mt19937 random(3);
    for (const Bytes& dump : dumps) {
        for (auto end = dump.begin(); end != dump.end(); ++end) {
            expect_valid_modes({dump.begin(), end});
        }
        for (int round = 0; round < 500; ++round) {
            Bytes mutant = dump;
            for (int changes = 1 + round % 12; changes > 0; --changes) {
                mutant[random() % mutant.size()] =
                    std::array<std::uint8_t, 3>{0, 255, static_cast<std::uint8_t>(random())}.at(random() % 3);
            }
            expect_valid_modes(mutant);
        }
    }
}

TEST(Descriptors, CutShortAndMutatedOnesGiveOnlyValidModes) {
    expect_valid_modes_after_damage({CameraDescriptors{.formats = {"MJPG", "NV12"}}.bytes(),
                                     CameraDescriptors{.packets = {4096}, .super_speed = true}.bytes()});
}

TEST(Descriptors, CutShortAndMutatedRealOnesGiveOnlyValidModes) {
    SKIP_WITHOUT(shared("data/usb"));
    std::vector<Bytes> dumps;
    for (const auto& entry : std::filesystem::directory_iterator(shared("data/usb"))) {
        dumps.push_back(read_file(entry.path(), 65536));
    }
    ASSERT_FALSE(dumps.empty());
    std::ranges::sort(dumps);
    expect_valid_modes_after_damage(dumps);
}

TEST(Modes, TheDefaultBalancesResolutionAndFrameRate) {
    EXPECT_EQ(text_of(modes_of({.formats = {"MJPG", "YUY2"},
                                .sizes = {{320, 240}, {3840, 2160}, {1280, 960}, {1280, 720}},
                                .rates = {60, 30, 5}})[0]),
              "YUYV 1280x960 at 30 fps");
}

TEST(Modes, ARangeOfRatesOffersTheRequestedOne) {
    Description description = describe(CameraDescriptors{.rates = {60, 5}}.bytes());
    description.functions[0].formats[0].sizes[0].step = 1;
    EXPECT_EQ(rounded_fps(ranked_modes(streamable_formats(description), {}).at(0).interval), 30);
    EXPECT_EQ(rounded_fps(ranked_modes(streamable_formats(description), {.fps = 12.5}).at(0).interval), 12.5);
    EXPECT_TRUE(ranked_modes(streamable_formats(description), {.fps = 90}).empty());
}

TEST(Modes, AFallbackKeepsTheSizeWhileItCan) {
    const std::vector<Mode> modes = modes_of({.sizes = {{1280, 960}, {960, 720}}, .rates = {30, 10}});
    EXPECT_EQ(text_of(lower_bandwidth_modes(modes, false).at(0)), "YUYV 1280x960 at 10 fps");
    EXPECT_EQ(lower_bandwidth_modes(modes, true).size(), 1);
}

TEST(Probe, TheCamerasRateIsTakenButNotAnotherSize) {
    const CameraDescriptors camera = {.sizes = {{640, 480}, {320, 240}}};
    const std::vector<Format> formats = describe(camera.bytes()).functions.at(0).formats;
    const Mode mode = modes_of(camera).at(0);
    Bytes answer = probe_for(mode, 26);
    set_field(answer, 4, 4, 666666);
    EXPECT_EQ(negotiated_format_in(answer, mode, formats).value_or(NegotiatedFormat()).interval, 666666);
    answer[3] = 2;
    EXPECT_FALSE(negotiated_format_in(answer, mode, formats));
}

class Assembly {
public:
    Assembly(PixelLayout layout, cv::Size size)
        : assembler(layout, size, [this](Bytes& frame) { frames.push_back(frame); }, [this] { ++dropped; }) {}

    void add(const Payloads& payloads) {
        for (const Payload& payload : payloads) {
            assembler.add_payload(payload.on_the_wire());
        }
    }

    std::vector<Bytes> frames;
    int dropped = 0;
    FrameAssembler assembler;
};

TEST(FrameAssembler, BulkTransfersOfAnySizeGiveTheSameFrame) {
    const Bytes frame = frame_of(picture_of(Scene::right_hand, {64, 48}), "GREY");
    Bytes wire;
    for (const Payload& payload : payloads_of(frame, 1024, 0)) {
        std::ranges::copy(payload.on_the_wire(), std::back_inserter(wire));
    }
    for (const std::size_t transfer : {64, 512, 768, 1024, 4096}) {
        Assembly assembly(PixelLayout::grey, {64, 48});
        for (std::size_t at = 0; at < wire.size(); at += transfer) {
            const std::size_t size = std::min(transfer, wire.size() - at);
            assembly.assembler.add_bulk(ByteSpan(wire).subspan(at, size), size < transfer, 1024);
        }
        EXPECT_THAT(assembly.frames, ElementsAre(frame)) << transfer;
    }
}

TEST(FrameAssembler, TroubleBetweenFramesCostsNoFrame) {
    Assembly assembly(PixelLayout::grey, {8, 8});
    assembly.add(payloads_of(Bytes(64), 32, 0));
    assembly.assembler.mark_lost();
    assembly.add({{Payload::error | Payload::end_of_frame}});
    assembly.assembler.add_payload({});
    assembly.add(payloads_of(Bytes(64), 32, 1));
    EXPECT_EQ(assembly.frames.size(), 2);
    EXPECT_EQ(assembly.dropped, 0);
}

TEST(FrameAssembler, AJpegNeedsItsEndOnlyIfTheCameraSendsEnds) {
    const Bytes jpeg = frame_of(picture_of(Scene::right_hand, {64, 48}), "MJPG");
    const Bytes endless(jpeg.begin(), jpeg.end() - 2);
    Assembly assembly(PixelLayout::mjpeg, {64, 48});
    for (const Bytes& frame : {endless, jpeg, endless}) {
        assembly.add(payloads_of(frame, 512, 0));
    }
    EXPECT_THAT(assembly.frames, ElementsAre(jpeg, jpeg));
    EXPECT_EQ(assembly.dropped, 1);
}

void add_mutated(FrameAssembler& assembler, const Payloads& payloads, std::mt19937& random) {
    for (const Payload& payload : payloads) {
        Bytes bytes = payload.on_the_wire();
        if (random() % 4 == 0) {
            bytes[random() % (random() % 2 == 0 ? 2 : bytes.size())] = static_cast<std::uint8_t>(random());
        }
        bytes.resize(random() % 16 == 0 ? random() % 3000 : bytes.size());
        if (random() % 2 == 0) {
            assembler.add_payload(bytes);
        } else {
            assembler.add_bulk(bytes, random() % 16 != 0, 1024);
        }
    }
}

TEST(FrameAssembler, MutatedPayloadsNeverOverrunAndTheNextFramesAreWhole) {
    std::mt19937 random(5);
    const cv::Size size(64, 48);
    for (const auto& [layout, name] : {std::pair(PixelLayout::nv12, "NV12"), {PixelLayout::mjpeg, "MJPG"}}) {
        const Bytes frame = frame_of(picture_of(Scene::right_hand, size), name);
        Assembly assembly(layout, size);
        FrameDecoder decoder;
        for (int round = 0; round < 1500; ++round) {
            add_mutated(assembly.assembler, payloads_of(frame, 1024, round), random);
        }
        assembly.add(payloads_of(frame, 1024, 0));
        assembly.add(payloads_of(frame, 1024, 1));
        EXPECT_EQ(assembly.frames.back(), frame);
        EXPECT_GT(assembly.dropped, 10);
        cv::Mat pixels;
        for (const Bytes& bytes : assembly.frames) {
            RawFrame raw = {{layout, size}, bytes};
            pixels = decoder.decode(raw, true);
            ASSERT_TRUE(pixels.size() == size || (pixels.empty() && layout == PixelLayout::mjpeg));
        }
        EXPECT_FALSE(pixels.empty());
    }
}

TEST(FrameDecoder, EachLayoutGivesThePictureInColourAndInGrey) {
    const cv::Mat picture = picture_of(Scene::right_hand, {320, 240});
    const std::vector<std::tuple<const char*, PixelLayout, bool>> formats = {
        {"GREY", PixelLayout::grey, false},  {"Y16", PixelLayout::grey16, false},
        {"Y10", PixelLayout::grey16, false}, {"YUYV", PixelLayout::yuyv, true},
        {"UYVY", PixelLayout::uyvy, true},   {"NV12", PixelLayout::nv12, true},
        {"YU12", PixelLayout::i420, true},   {"MJPG", PixelLayout::mjpeg, true}};
    for (const auto& [name, layout, has_colour] : formats) {
        for (const bool colour : {true, false}) {
            RawFrame raw = {{layout, picture.size()}, frame_of(picture, name)};
            const cv::Mat expected = colour && has_colour ? picture : in_grey(picture);
            FrameDecoder decoder;
            const cv::Mat pixels = decoder.decode(raw, colour);
            EXPECT_EQ(decoder.skipped_colour(), has_colour && !colour) << name;
            ASSERT_EQ(pixels.type(), expected.type()) << name;
            EXPECT_GT(cv::PSNR(pixels, expected), 35) << name << colour;
        }
    }
}

TEST(FrameDecoder, AJpegOfAnotherSizeOrWithAHoleIsDamaged) {
    RawFrame raw = {{PixelLayout::mjpeg, {320, 200}},
                    frame_of(picture_of(Scene::right_hand, {320, 240}), "MJPG")};
    FrameDecoder decoder;
    EXPECT_TRUE(decoder.decode(raw, true).empty());
    raw.format.size = {320, 240};
    EXPECT_FALSE(decoder.decode(raw, true).empty());
    raw.bytes.erase(raw.bytes.begin() + 2000, raw.bytes.begin() + 4000);
    EXPECT_TRUE(decoder.decode(raw, true).empty());
}

}  // namespace
}  // namespace handspan::tests
