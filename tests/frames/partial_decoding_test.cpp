// Parts and reduced pictures of frames, against the whole frames.
#include <gtest/gtest.h>
#include <turbojpeg.h>

#include <memory>
#include <opencv2/imgproc.hpp>
#include <string>
#include <utility>
#include <vector>

#include "drivers/live/frame_decoder.h"
#include "tests/usb/rig/sensor.h"

namespace handspan::tests {
namespace {

using drivers::live::FrameDecoder;
using drivers::live::PixelLayout;
using drivers::live::RawFrame;

RawFrame jpeg_frame(const cv::Mat& picture, int subsampling, int flags = 0) {
    const std::unique_ptr<void, int (*)(void*)> encoder(tjInitCompress(), tjDestroy);
    Bytes jpeg(tjBufSize(picture.cols, picture.rows, subsampling));
    unsigned char* start = jpeg.data();
    unsigned long size = jpeg.size();
    tjCompress2(encoder.get(), picture.data, picture.cols, 0, picture.rows, TJPF_BGR, &start, &size,
                subsampling, 90, flags | TJFLAG_NOREALLOC);
    jpeg.resize(size);
    return {{PixelLayout::mjpeg, picture.size()}, jpeg};
}

std::vector<RawFrame> in_every_layout(const cv::Mat& picture) {
    std::vector<RawFrame> frames = {jpeg_frame(picture, TJSAMP_420, TJFLAG_PROGRESSIVE)};
    for (const int subsampling : {TJSAMP_444, TJSAMP_422, TJSAMP_420, TJSAMP_440, TJSAMP_GRAY}) {
        frames.push_back(jpeg_frame(picture, subsampling));
    }
    for (const auto& [name, layout] : {std::pair("GREY", PixelLayout::grey),
                                       {"Y16", PixelLayout::grey16},
                                       {"YUYV", PixelLayout::yuyv},
                                       {"UYVY", PixelLayout::uyvy},
                                       {"NV12", PixelLayout::nv12},
                                       {"YU12", PixelLayout::i420}}) {
        frames.push_back({{layout, picture.size()}, frame_of(picture, name)});
    }
    frames.push_back({{PixelLayout::planar, picture.size(), picture.size() / 2}, frame_of(picture, "YU12")});
    return frames;
}

cv::Mat random_colours(cv::Size size) {
    cv::Mat picture(size, CV_8UC3);
    cv::RNG(1).fill(picture, cv::RNG::UNIFORM, 0, 256);
    return picture;
}

TEST(PartialDecoding, APartEqualsThatPartOfTheWholeFrame) {
    cv::RNG random(1);
    for (const cv::Size size : {cv::Size(2, 2), {64, 48}, {150, 102}}) {
        for (RawFrame& frame : in_every_layout(random_colours(size))) {
            for (int round = 0; round < 100; ++round) {
                const bool colour = round % 2 == 0;
                const auto corner = [&] {
                    return cv::Point(random.uniform(-9, size.width + 9), random.uniform(-9, size.height + 9));
                };
                const cv::Rect part(corner(), corner());
                const cv::Mat partial = FrameDecoder().decode(frame, colour, part);
                ASSERT_EQ(partial.size(), size) << part;
                if (const cv::Rect inside = part & cv::Rect({}, size); !inside.empty()) {
                    ASSERT_EQ(cv::norm(partial(inside), FrameDecoder().decode(frame, colour)(inside)), 0)
                        << static_cast<int>(frame.format.layout) << ' ' << size << part;
                }
            }
        }
    }
}

TEST(PartialDecoding, AReducedFrameShowsTheWholeScene) {
    cv::Mat picture;
    cv::resize(random_colours({3, 3}) / 2 + cv::Scalar::all(64), picture, {326, 250});
    for (RawFrame& frame : in_every_layout(picture)) {
        for (const bool colour : {true, false}) {
            FrameDecoder decoder;
            const cv::Mat whole = decoder.decode(frame, colour);
            const cv::Mat reduced = decoder.decode_reduced(frame, colour);
            EXPECT_LE(reduced.total(), whole.total() / 8);
            cv::Mat expected;
            cv::resize(whole, expected, reduced.size(), 0, 0, cv::INTER_AREA);
            EXPECT_GT(cv::PSNR(reduced, expected), 35) << static_cast<int>(frame.format.layout);
        }
    }
    for (RawFrame& frame : in_every_layout(random_colours({2, 2}))) {
        EXPECT_FALSE(FrameDecoder().decode_reduced(frame, true).empty());
    }
}

TEST(PartialDecoding, AHoleIsNoticedWhereverItLies) {
    for (const int subsampling : {TJSAMP_422, TJSAMP_420}) {
        const RawFrame whole = jpeg_frame(picture_of(Scene::right_hand, {640, 480}), subsampling);
        for (const int tenths : {1, 5, 8}) {
            RawFrame torn = whole;
            const auto hole = torn.bytes.begin() + std::ssize(torn.bytes) * tenths / 10;
            torn.bytes.erase(hole, hole + 3000);
            FrameDecoder decoder;
            ASSERT_TRUE(decoder.decode(torn, true).empty()) << tenths;
            EXPECT_TRUE(decoder.decode(torn, true, cv::Rect(100, 100, 50, 50)).empty()) << tenths;
            EXPECT_TRUE(decoder.decode_reduced(torn, true).empty()) << tenths;
        }
    }
}

TEST(PartialDecoding, RefusesTheSameMutatedFramesAsWholeDecoding) {
    cv::RNG random(1);
    int refused = 0;
    for (const int subsampling : {TJSAMP_444, TJSAMP_422, TJSAMP_420}) {
        const RawFrame valid = jpeg_frame(random_colours({70, 54}), subsampling);
        for (int round = 0; round < 1000; ++round) {
            RawFrame frame = valid;
            // The first 200 bytes hold the sampling factors.
            const int reach = round % 2 == 0 ? 200 : static_cast<int>(frame.bytes.size());
            frame.bytes[random.uniform(0, reach)] ^= 1 << random.uniform(0, 8);
            const bool is_damaged = FrameDecoder().decode(frame, true).empty();
            ASSERT_EQ(FrameDecoder().decode(frame, true, cv::Rect(30, 19, 10, 10)).empty(), is_damaged)
                << round;
            ASSERT_EQ(FrameDecoder().decode_reduced(frame, true).empty(), is_damaged) << round;
            refused += is_damaged ? 1 : 0;
        }
    }
    EXPECT_GT(refused, 100);
}

TEST(PartialDecoding, PackedVideoGetsTheColoursThatOpenCvGives) {
    cv::Mat video = random_colours({200, 300}).reshape(2);
    RawFrame frame = {{PixelLayout::yuyv, video.size()}, {video.datastart, video.dataend}};
    cv::Mat expected;
    cv::cvtColor(video, expected, cv::COLOR_YUV2BGR_YUYV);
    EXPECT_LE(cv::norm(FrameDecoder().decode(frame, true), expected, cv::NORM_INF), 1);
}

}  // namespace
}  // namespace handspan::tests
