#include <fcntl.h>
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <sys/stat.h>

#include <chrono>
#include <fstream>
#include <string>
#include <thread>

#include "base/file.h"
#include "codecs/image_file.h"
#include "drivers/stream/frame_parser.h"
#include "drivers/stream/growth_check.h"
#include "tests/support/pictures.h"
#include "tests/support/process.h"
#include "tests/support/real_hands.h"

namespace handspan::tests {
namespace {

using drivers::live::RawFrame;
using drivers::stream::FrameParser;
using drivers::stream::StreamError;
using testing::HasSubstr;

std::vector<RawFrame> frames_in(FrameParser& parser, const std::string& stream, std::size_t piece) {
    std::vector<RawFrame> frames;
    const Bytes bytes(stream.begin(), stream.end());
    for (std::size_t at = 0; at < bytes.size(); at += piece) {
        parser.add(ByteSpan(bytes).subspan(at, std::min(piece, bytes.size() - at)));
        for (RawFrame frame; parser.next(frame);) {
            frames.push_back(frame);
        }
    }
    return frames;
}

class Streams : public testing::Test {
protected:
    /// Runs the real ffmpeg, and returns what it writes to standard output.
    static std::string ffmpeg(const std::string& arguments) {
        const CommandResult result = shell("timeout 60 ffmpeg -nostdin -v error -y " + arguments);
        EXPECT_EQ(result.status, 0) << result.err;
        return result.out;
    }

    /// A video of three seconds: the hand slides in from the side, rests and leaves, while the exposure
    /// drifts.
    [[nodiscard]] std::string video_of(const std::string& picture, const std::string& name,
                                       const std::string& background) const {
        ffmpeg(
            fmt::format("-framerate 15 -i '{}' -filter_complex "
                        "\"scale=640:-2,loop=44:1,split[a][hand];[a]drawbox=c={}:t=fill[empty];"
                        "[empty][hand]overlay=x='W*(max(0,1-t/0.6)+max(0,(t-2.2)/"
                        "0.5))':y=0,eq=contrast='1+0.15*sin(3*t)':"
                        "brightness='0.06*sin(3*t)':eval=frame\" -pix_fmt yuvj420p -q:v 3 -f mjpeg {}",
                        picture, background, scratch / name));
        return scratch / name;
    }

    [[nodiscard]] std::string simulated_picture() const {
        codecs::write_png(scratch / "hand.png", simulated_frame(1));
        return scratch / "hand.png";
    }

    static bool becomes(const Daemon& daemon, const char* state) {
        return eventually([&] { return daemon.status().at("camera").at("state") == state; });
    }

    /// Has ffmpeg play a video into the FIFO, again and again, while `calls` runs.
    void while_playing(const Daemon& daemon, const std::string& video, const char* format,
                       const std::function<void()>& calls) const {
        const std::string writer =
            shell(fmt::format("timeout 120 ffmpeg -nostdin -v error -y -re -stream_loop -1 -f mjpeg "
                              "-framerate 15 -i {} {} {} >/dev/null 2>&1 & echo $!",
                              video, format, fifo))
                .out;
        EXPECT_TRUE(becomes(daemon, "ready")) << daemon.log();
        calls();
        shell("kill " + writer);
        EXPECT_TRUE(becomes(daemon, "absent"));
    }

    Scratch scratch;
    std::string fifo = scratch / "frames";
};

TEST_F(Streams, EachColourSpaceOfFfmpegGivesThePicture) {
    cv::Mat picture;
    cv::resize(simulated_frame(1), picture, {162, 121}, 0, 0, cv::INTER_AREA);
    codecs::write_png(scratch / "odd.png", picture);
    const std::array names = {"yuv420p", "yuvj420p",    "yuv422p", "yuv444p",
                              "yuv411p", "yuv420p10le", "gray",    "gray16le"};
    std::string outputs;
    for (const char* name : names) {
        outputs += fmt::format(" -strict -1 -pix_fmt {} -f yuv4mpegpipe {}", name, scratch / name);
    }
    ffmpeg("-i " + scratch / "odd.png" + outputs);
    for (const std::string name : names) {
        FrameParser parser;
        std::vector<RawFrame> frames =
            frames_in(parser, contents(scratch / name) + contents(scratch / name), 1000);
        ASSERT_EQ(frames.size(), 2) << name;
        EXPECT_EQ(parser.fps(), 25);
        drivers::live::FrameDecoder decoder;
        EXPECT_GT(cv::PSNR(decoder.decode(frames[1], false), in_grey(picture)), 45) << name;
        EXPECT_GT(
            cv::PSNR(decoder.decode(frames[1], true), name.starts_with("gray") ? in_grey(picture) : picture),
            33)
            << name;
    }
}

TEST_F(Streams, JpegFramesAreFoundPastThumbnailsBoundariesAndATornOne) {
    using namespace std::string_literals;
    const std::string jpeg = ffmpeg("-i " + simulated_picture() + " -vf scale=64:48 -f mjpeg -");
    const std::string with_thumbnail = "\xFF\xD8\xFF\xE1\0\x08\xFF\xD8\xFF\xC0\xFF\xD9"s + jpeg.substr(2);
    const std::string stream =
        "--boundary\r\n\r\n" + with_thumbnail + jpeg.substr(0, jpeg.size() - 50) + jpeg + "\0\0"s + jpeg;
    for (const std::size_t piece : {1, 7, 100000}) {
        FrameParser parser;
        const std::vector<RawFrame> frames = frames_in(parser, stream, piece);
        ASSERT_EQ(frames.size(), 3) << piece;
        EXPECT_EQ(as_text(frames[0].bytes), with_thumbnail);
        EXPECT_EQ(as_text(frames[2].bytes), jpeg);
        EXPECT_EQ(frames[2].format.size, cv::Size(64, 48));
        EXPECT_EQ(parser.take_dropped(), 1);
    }
}

TEST(FrameParser, RefusesWhatIsBeyondItsLimitsAndThenGoesOn) {
    for (const auto& [stream, words] :
         {std::pair<std::string, const char*>("YUV4MPEG2 W60000 H60000\n", "36 megapixels"),
          {"YUV4MPEG2 W-4 H4\n", "-4x4"},
          {"YUV4MPEG2 W4 H4 C444alpha\n", "-pix_fmt"},
          {"YUV4MPEG2 W4 H4 A9:1\n", "setsar"},
          {"YUV4MPEG2 W6000 H6000 A2:1\n", "12000x6000"},
          {std::string(70000, 'x'), "neither"},
          {"\xFF\xD8\xFF\x01" + std::string(FrameParser::max_jpeg_size, 'x'), "32 MiB"}}) {
        FrameParser parser;
        EXPECT_THAT([&] { frames_in(parser, stream, 1 << 20); },
                    testing::ThrowsMessage<StreamError>(HasSubstr(words)));
        EXPECT_EQ(frames_in(parser, "YUV4MPEG2 W2 H2 Cmono\nFRAME\nabcd", 5).size(), 1) << words;
    }
}

TEST_F(Streams, AFifoWaitsForAWriterThatLeavesAndReturns) {
    const Daemon daemon("--camera stream:" + fifo);
    EXPECT_THAT(proto::text_at(daemon.command("capture -o " + scratch / "a.bir").report, "message"),
                HasSubstr("mkfifo"));
    ::mkfifo(fifo.c_str(), 0600);
    const std::string video = video_of(simulated_picture(), "video", "0x202328");
    while_playing(daemon, video, "-pix_fmt yuv420p -f yuv4mpegpipe", [&] {
        EXPECT_EQ(daemon.command("capture -o " + scratch / "a.bir").report["source"], "stream");
    });
    EXPECT_EQ(daemon.command("capture -o " + scratch / "b.bir").report["state"], "absent");
    std::filesystem::remove(fifo);
    ::mkfifo(fifo.c_str(), 0600);
    while_playing(daemon, video, "-c copy -f mpjpeg",
                  [&] { EXPECT_EQ(daemon.command("capture -o " + scratch / "b.bir").status, 0); });
    EXPECT_EQ(run_handspan("compare " + scratch / "a.bir " + scratch / "b.bir").status, 0);
}

TEST_F(Streams, AFileIsPlayedNoFasterThanItsRateAndRepeats) {
    scratch.write("video", "YUV4MPEG2 W2 H2 F20:1 Cmono\nFRAME\nabcdFRAME\nabcd");
    for (const std::string& source : {"stream:" + scratch / "video", "stream:- <" + scratch / "video"}) {
        const auto start = std::chrono::steady_clock::now();
        const Daemon daemon("--camera " + source);
        std::int64_t frames = 0;
        EXPECT_TRUE(eventually(
            [&] { return (frames = daemon.status().at("camera").at("good_frames").as_int64()) > 8; }));
        EXPECT_LE(frames, 2 + (std::chrono::steady_clock::now() - start) / std::chrono::milliseconds(50));
    }
}

TEST_F(Streams, EachFaultNamesItsRemedy) {
    for (const auto& [source, state, words] :
         {std::tuple<std::string, const char*, const char*>(
              scratch.write("video.mp4", std::string(99999, 'x')), "no_format", "ffmpeg -re -i"),
          {scratch.write("empty", ""), "no_format", "no whole frame"},
          {"/dev/stdin < <(printf 'YUV4MPEG2 W2 H2 Cmono\\nFRAME\\nabcd')", "absent", "No program writes"},
          {"- </dev/null", "absent", "Standard input has ended"},
          {"- < <(printf 'YUV4MPEG2 W2 H2\\nFRAME\\n'; exec sleep 9 2>&-)", "failing", "no whole frames"}}) {
        const Daemon daemon("--camera stream:" + source);
        EXPECT_TRUE(becomes(daemon, state)) << source;
        EXPECT_THAT(proto::text_at(daemon.command("identify").report, "message"), HasSubstr(words));
    }
}

TEST_F(Streams, RealHandsThatSlideInAreEnrolledAndVerified) {
    SKIP_WITHOUT(shared("data/hands/scans"));
    ::mkfifo(fifo.c_str(), 0600);
    const Daemon daemon("--camera stream:" + fifo);
    const auto with_hand = [&](const RealHand& hand, const char* command, int status) {
        while_playing(daemon, video_of(hand.path(), "video", "0x101010"), "-pix_fmt yuv420p -f yuv4mpegpipe",
                      [&] {
                          const JsonResult result = daemon.command(command);
                          EXPECT_EQ(result.status, status) << hand.file << proto::to_json_text(result.report);
                          EXPECT_EQ(result.report.at("source"), "stream");
                      });
    };
    std::vector<RealHand> hands = real_hands();
    std::erase_if(hands, [](const RealHand& hand) {
        return hand.folder() != "scans" || hand.subject.empty() || hand.expect != "record";
    });
    std::ranges::stable_sort(hands, {}, &RealHand::subject);
    const auto pair = std::ranges::adjacent_find(hands, {}, &RealHand::subject);
    with_hand(pair[0], "enroll a", 0);
    with_hand(pair[1], "verify a", 0);
    with_hand(hands.back(), "verify a", 1);
}

TEST_F(Streams, PixelsThatAreNotSquareAreStretched) {
    cv::Mat picture;
    cv::resize(simulated_frame(1), picture, {320, 240}, 0, 0, cv::INTER_AREA);
    codecs::write_png(scratch / "hand.png", picture);
    for (const auto& [filter, tag] : {std::pair("scale=240:240,setsar=4/3", "A4:3"),
                                      {"scale=320:120,setsar=1/2", "A1:2"},
                                      {"setsar=0", "A0:0"}}) {
        const std::string stream = ffmpeg(
            fmt::format("-i {} -vf {} -pix_fmt yuv420p -f yuv4mpegpipe -", scratch / "hand.png", filter));
        ASSERT_THAT(stream.substr(0, 60), HasSubstr(tag));
        FrameParser parser;
        RawFrame frame = frames_in(parser, stream, 1000).at(0);
        drivers::live::FrameDecoder decoder;
        EXPECT_GT(cv::PSNR(decoder.decode(frame, true), picture), 30) << tag;
        EXPECT_GT(cv::PSNR(decoder.decode(frame, false, cv::Rect(0, 0, 9, 9)), in_grey(picture)), 30) << tag;
        EXPECT_FALSE(decoder.decode_reduced(frame, true).empty());
    }
}

TEST_F(Streams, TheSampleWithWidePixelsMatchesItsPhotograph) {
    SKIP_WITHOUT(shared("cases/streams"));
    const Daemon daemon("--side palm --camera stream:" + shared("cases/streams/aspect-4-3.y4m").string());
    EXPECT_EQ(daemon.command("capture -o " + scratch / "a.bir").status, 0);
    EXPECT_EQ(daemon.status().at("camera").at("mode"), "Y4M 640x480");
    run_handspan("encode " + shared("cases/streams/hand.jpg").string() + " -o " + scratch / "b.bir");
    EXPECT_EQ(run_handspan("compare " + scratch / "a.bir " + scratch / "b.bir").status, 0);
}

TEST_F(Streams, AFileThatGrowsInPlaceOfTheFifoIsRefused) {
    const Daemon daemon("--camera stream:" + fifo);
    const auto message = [&] { return proto::text_at(daemon.status().at("camera").as_object(), "message"); };
    std::ofstream file(fifo);
    file << "YUV4MPEG2 W2 H2 Cmono\n";
    EXPECT_TRUE(eventually([&] {
        file << "FRAME\nabcd" << std::flush;
        return message().find("not a FIFO") != std::string::npos;
    }));
    std::filesystem::remove(fifo);
    ::mkfifo(fifo.c_str(), 0600);
    EXPECT_TRUE(eventually([&] { return message().starts_with("No program writes"); }));
}

TEST_F(Streams, ACopiedFileIsPlayedButARecordedOneNotEvenAfterItsWriterHasGone) {
    using drivers::stream::GrowthCheck;
    using enum GrowthCheck::Verdict;
    GrowthCheck check;
    GrowthCheck::TimePoint now;
    const auto verdict_after = [&](int milliseconds, const char* appended) {
        std::ofstream(fifo, std::ios::app) << appended;
        const FileDescriptor file(::open(fifo.c_str(), O_RDONLY | O_CLOEXEC));
        return check.verdict_on(file.get(), now += std::chrono::milliseconds(milliseconds));
    };
    scratch.write("frames", "a");
    std::filesystem::last_write_time(fifo, std::filesystem::last_write_time(fifo) + std::chrono::hours(1));
    EXPECT_EQ(verdict_after(0, ""), too_new);
    EXPECT_EQ(verdict_after(100, "b"), grows);
    EXPECT_EQ(verdict_after(700, ""), finished);
    for (int i = 0; i < 4; ++i) {
        EXPECT_EQ(verdict_after(400, "c"), grows);
    }
    EXPECT_EQ(verdict_after(3'600'000, ""), grows);
    std::filesystem::remove(fifo);
    verdict_after(0, "another file");
    EXPECT_EQ(verdict_after(700, ""), finished);
}

}  // namespace
}  // namespace handspan::tests
