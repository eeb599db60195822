#include <gmock/gmock.h>

#include "codecs/image_file.h"
#include "imaging/pipeline/pipeline.h"
#include "tests/support/pictures.h"
#include "tests/support/process.h"

namespace handspan::tests {
namespace {

namespace fs = std::filesystem;
using proto::text_at;
using testing::HasSubstr;

class Commands : public testing::Test {
protected:
    Commands() { codecs::write_png(hand, in_grey(simulated_frame(1))); }

    [[nodiscard]] std::string encoded(const std::string& name, const std::string& flags = "") const {
        EXPECT_EQ(run_handspan("encode " + hand + " -o " + scratch / name + " " + flags).status, 0);
        return scratch / name;
    }

    [[nodiscard]] std::string black_image() const {
        codecs::write_png(scratch / "black.png", cv::Mat1b(200, 200, std::uint8_t{0}));
        return scratch / "black.png";
    }

    /// Runs handspan on a terminal of 80 x 24.
    static std::string on_terminal(const std::string& arguments) {
        return shell("TERM=xterm LC_ALL=C.UTF-8 script -qec \"'" + program("handspan") + "' " + arguments +
                     "\" /dev/null </dev/null")
            .out;
    }

    Scratch scratch;
    std::string hand = scratch / "hand.png";
};

TEST_F(Commands, EncodeReportsTheHandAndWritesAPrivateRecord) {
    const auto [status, report] = handspan_json("encode " + hand + " -o " + scratch / "a.BIR");
    EXPECT_EQ(status, 0);
    EXPECT_EQ(report.at("hand"), "right");
    EXPECT_GT(report.at("quality").as_int64(), 70);
    EXPECT_EQ(report.at("tips").as_array().size(), 5);
    EXPECT_EQ(report.at("webs").as_array().size(), 4);
    EXPECT_GT(report.at("outline").as_array().size(), 500);
    EXPECT_EQ(fs::status(scratch / "a.BIR").permissions(), fs::perms::owner_read | fs::perms::owner_write);
}

TEST_F(Commands, FlagsShowInTheRecord) {
    const auto [status, report] =
        handspan_json("inspect " + encoded("a.hnd", "--side palm --dpi 114.3 --fcc 4"));
    EXPECT_EQ(status, 0);
    EXPECT_EQ(report.at("format"), "ISO/IEC 19794-10");
    EXPECT_EQ(report.at("wrapper"), "none");
    EXPECT_EQ(report.at("violations"), json::array());
    const json::value& view = report.at("views").at(0);
    EXPECT_EQ(view.at("hand"), "left");
    EXPECT_EQ(view.at("ppcm"), 45);
    EXPECT_EQ(view.at("fcc"), 4);
}

TEST_F(Commands, ARefusalIsACleanNoThatKeepsTheOldFile) {
    const std::string output = scratch.write("a.bir", "old");
    const auto [status, report] = handspan_json("encode " + black_image() + " -o " + output);
    EXPECT_EQ(status, 1);
    EXPECT_EQ(report.at("hint"), "too_dark");
    EXPECT_EQ(contents(output), "old");
}

TEST_F(Commands, ARefusalNamesTheFinger) {
    cv::Mat frame = simulated_frame(2);
    const imaging::HandShape shape = std::get<imaging::Placement>(imaging::analyse(frame)).shape;
    const imaging::Finger& ring = shape.fingers[imaging::ring_finger];
    // A disc in the colour of the skin touches the fingertip.
    const cv::Scalar skin = frame.at<cv::Vec3b>(cv::Point(ring.tip - ring.axis * 135));
    cv::circle(frame, cv::Point(ring.tip + ring.axis * 40.5F), 43, skin, cv::FILLED, cv::LINE_AA);
    codecs::write_png(hand, frame);
    const std::string encode = "encode " + hand + " -o " + scratch / "a.bir";
    const auto [status, report] = handspan_json(encode);
    ASSERT_EQ(status, 1);
    EXPECT_EQ(report.at("hint_fingers"), json::array(1, "ring"));
    EXPECT_THAT(run_handspan(encode).err, HasSubstr("Your ring finger"));
}

TEST_F(Commands, BadUsageAndBadInputSayWhatIsWrong) {
    const std::string to_record = " -o " + scratch / "a.bir";
    const std::vector<std::pair<std::string, std::string>> mistakes = {
        {"", "command"},
        {"encode " + hand, "--output"},
        {"encode " + hand + " -o " + scratch / "a.png", ".bir"},
        {"encode " + hand + " -o " + scratch / "absent/a.bir", "absent"},
        {"encode " + hand + " " + hand + to_record, "folder"},
        {"encode " + hand + to_record + " --ppcm nan", "1 to 10000"},
        {"encode " + hand + to_record + " --ppcm 20 --dpi 50", "together with"},
        {"encode " + hand + to_record + " --fcc 6", "--fcc"},
        {"encode " + scratch.write("cut.png", contents(hand).substr(0, 5000)) + to_record, "cut short"},
        {"inspect " + hand, "not a record"},
    };
    for (const auto& [arguments, cause] : mistakes) {
        const auto [status, report] = handspan_json(arguments);
        EXPECT_EQ(status, 2) << arguments;
        EXPECT_THAT(text_at(report, "message"), HasSubstr(cause));
    }
}

TEST_F(Commands, AFileNameStaysTextOnTheTerminal) {
    const CommandResult result = run_handspan("inspect '\x1b[2Jabsent'");
    EXPECT_THAT(result.err, HasSubstr("\\x1B[2Jabsent"));
}

TEST_F(Commands, ManyImagesGetARecordEachAndABadOneStopsNone) {
    fs::copy(hand, scratch / "hand.jpg");
    const std::string inputs =
        scratch.write("junk.png", "junk") + " " + hand + " " + black_image() + " " + scratch / "hand.jpg";
    const CommandResult result = run_handspan("encode " + inputs + " -o " + scratch / "out");
    EXPECT_EQ(result.status, 2);
    EXPECT_THAT(result.err, HasSubstr("[4/4]"));
    EXPECT_EQ(shell("ls " + scratch / "out" + " | wc -l").out, "2\n");

    const auto [status, report] = handspan_json("encode " + scratch / "" + " -o " + scratch / "out");
    EXPECT_EQ(status, 1);
    EXPECT_EQ(report.at("encoded"), 2);
    EXPECT_EQ(report.at("results").at(0).at("hint"), "too_dark");
}

TEST_F(Commands, ExplainWritesEachStage) {
    std::ignore = encoded("a.bir", "--explain " + scratch / "stages");
    EXPECT_THAT(shell("ls " + scratch / "stages").out,
                testing::ContainsRegex("01-reduced.png.*regions.png.*outline.png.*silhouette.png"));
}

TEST_F(Commands, InspectListsViolationsWithClauseAndOffset) {
    std::string record = contents(encoded("a.hnd"));
    record[15 + 9] = 101;
    const auto [status, report] = handspan_json("inspect " + scratch.write("bad.hnd", record));
    EXPECT_EQ(status, 1);
    EXPECT_EQ(report.at("violations").at(0).at("clause"), "7.2.7");
    EXPECT_TRUE(report.at("violations").at(0).at("offset").is_int64());
}

TEST_F(Commands, InspectDrawsAndExtracts) {
    const std::string inspect = "inspect " + encoded("a.bir");
    EXPECT_EQ(
        run_handspan(inspect + " --draw " + scratch / "a.svg" + " --extract " + scratch / "parts").status, 0);
    EXPECT_THAT(contents(scratch / "a.svg"), HasSubstr("<circle"));
    EXPECT_EQ(contents(scratch / "parts/block-1.hnd"), contents(encoded("a.hnd")));
    EXPECT_EQ(run_handspan(inspect + " --draw " + scratch / "a.png").status, 0);
    EXPECT_GT(codecs::read_image(scratch / "a.png").cols, 600);
    EXPECT_EQ(run_handspan(inspect + " --view 2 --draw " + scratch / "b.png").status, 2);
}

TEST_F(Commands, OnlyATerminalGetsDrawings) {
    const std::string braille = "\xE2\xA3";
    const std::string inspect = "inspect " + encoded("a.bir");
    EXPECT_THAT(on_terminal(inspect), HasSubstr(braille));
    EXPECT_THAT(run_handspan(inspect).out, testing::Not(HasSubstr(braille)));

    const Daemon daemon("--camera replay:" + hand);
    const std::string capture = "capture -o " + scratch / "b.bir" + " --socket " + daemon.socket();
    EXPECT_THAT(on_terminal(capture),
                testing::AllOf(HasSubstr(braille), testing::ContainsRegex("\x1b\\[[0-9]+A")));
    EXPECT_THAT(run_handspan(capture).out, testing::Not(HasSubstr("\x1b")));
}

TEST_F(Commands, WithoutTheServiceTheStatusIsThree) {
    for (const std::string& command : {std::string("status"), "capture -o " + scratch / "a.bir"}) {
        const auto [status, report] = handspan_json(command + " --socket " + scratch / "socket");
        EXPECT_EQ(status, 3);
        EXPECT_THAT(text_at(report, "message"), HasSubstr("Start handspand"));
    }
}

TEST_F(Commands, ARealScanComesOutOfTheSocketAsAConformingRecord) {
    SKIP_WITHOUT(shared("data/hands/scans"));
    const Daemon daemon("--side palm --ppcm 23.6 --camera replay:" + shared("data/hands/scans").string());
    const auto [status, report] = daemon.command("capture -o " + scratch / "hand.bir");
    EXPECT_EQ(status, 0);
    EXPECT_EQ(report.at("source"), "replay");
    EXPECT_EQ(report.at("hand"), "right");
    EXPECT_EQ(shell(shared("tools/check-record").string() + " --pose " + scratch / "hand.bir").status, 0);
}

}  // namespace
}  // namespace handspan::tests
