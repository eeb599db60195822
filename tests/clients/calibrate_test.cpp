#include <gmock/gmock.h>

#include <boost/algorithm/string.hpp>
#include <regex>

#include "codecs/image_file.h"
#include "imaging/calibration/lens/board.h"
#include "imaging/calibration/lens/board_finder.h"
#include "tests/support/process.h"

namespace handspan::tests {
namespace {

using testing::HasSubstr;

TEST(CalibrateTarget, IsTrueToSizeOnBothPapers) {
    const Scratch scratch;
    ASSERT_EQ(shell("cd " + scratch / "" + " && '" + program("handspan") + "' calibrate target").status, 0);
    for (const auto& [paper, width_mm] : {std::pair("a4", 297), {"letter", 279}}) {
        // Five pixels to a millimetre.
        const CommandResult drawn = shell("pdftoppm -r 127 -gray -singlefile " +
                                          scratch / "handspan-target-" + paper + ".pdf " + scratch / "page");
        EXPECT_EQ(drawn.status, 0);
        EXPECT_THAT(drawn.err, testing::Not(HasSubstr("xref")));
        const cv::Mat page = codecs::read_image(scratch / "page.pgm");
        EXPECT_NEAR(page.cols / 5.0, width_mm, 1);
        const imaging::Corners corners = imaging::find_board(page, {9, 6}).value_or(imaging::Corners(54));
        EXPECT_NEAR(imaging::length_of(corners[8] - corners[0]) / 5, 8 * 12, 0.2);
        EXPECT_NEAR(imaging::length_of(corners[45] - corners[0]) / 5, 5 * 12, 0.2);
        const cv::Mat ticks = page.row(page.rows - 49) < 200;
        EXPECT_NEAR(cv::boundingRect(ticks).width / 5.0, 200, 0.5);
    }
    EXPECT_EQ(handspan_json("calibrate target --square-mm 40 -o " + scratch / "a.svg").status, 2);
    EXPECT_EQ(handspan_json("calibrate target -o " + scratch / "a.doc").status, 2);
    EXPECT_EQ(handspan_json("calibrate target --paper Letter -o " + scratch / "a.svg").status, 0);
    EXPECT_THAT(contents(scratch / "a.svg"), HasSubstr("width=\"279.4mm\""));
}

TEST(CalibrateLens, MeasuresARealCamera) {
    const std::string folder = shared("data/chessboard");
    SKIP_WITHOUT(folder);
    const auto [status, report] = handspan_json("calibrate lens " + folder + " --board 9x6 --square-mm 25");
    std::cout << "figure: " << proto::to_json_text(report) << '\n';
    EXPECT_EQ(status, 0);
    EXPECT_EQ(report.at("views"), 13);
    EXPECT_NEAR(report.at("focal_px").as_double(), 534, 5.34);
    EXPECT_LE(report.at("rms_px").as_double(), 0.25);

    const JsonResult wrong = handspan_json("calibrate lens " + folder + " --board 8x6");
    EXPECT_EQ(wrong.status, 1);
    EXPECT_THAT(proto::text_at(wrong.report, "message"), HasSubstr("has 9x6 inner corners, not 8x6"));
}

TEST(CalibrateLens, NamesWhatIsWrongWithAFolder) {
    const Scratch scratch;
    EXPECT_EQ(handspan_json("calibrate lens " + scratch / "").status, 2);
    codecs::write_png(scratch / "plain.png", cv::Mat1b(300, 400, 90));
    codecs::write_png(scratch / "tiny.png", cv::Mat1b(1, 1, 90));
    scratch.write("cut.png", contents(scratch / "plain.png").substr(0, 60));
    const auto [status, report] = handspan_json("calibrate lens " + scratch / "");
    EXPECT_EQ(status, 1);
    EXPECT_THAT(proto::text_at(report, "message"), HasSubstr("No chessboard"));
    EXPECT_EQ(handspan_json("calibrate lens " + scratch / "" + " --board 9by6").status, 2);
}

TEST(Calibrate, FitsATerminalOf80By24) {
    const Scratch scratch;
    const Daemon daemon(
        "--camera sim --config " +
        scratch.write("a.toml", "[simulator]\nsize = '640x480'\ntilt_degrees = 2\ndirt_specks = 2"));
    const std::string command =
        "stty cols 80 rows 24; '" + program("handspan") + "' calibrate --socket " + daemon.socket();
    const CommandResult run =
        shell("cd " + scratch / "" + " && TERM=xterm LC_ALL=C script -qec \"" + command + "\" /dev/null");
    EXPECT_EQ(run.status, 1);
    EXPECT_THAT(run.out,
                testing::AllOf(HasSubstr("Step 2 of 5: lens"), HasSubstr("Step 5 of 5: hand"),
                               HasSubstr("Left and right are learnt"), HasSubstr("ooo"),
                               HasSubstr("Aim the camera"), HasSubstr("Report: handspan-calibration-")));
    std::vector<std::string> screens;
    boost::iter_split(screens, run.out, boost::first_finder("\x1b[J"));
    for (const std::string& screen : screens) {
        std::vector<std::string> lines;
        boost::iter_split(lines, std::as_const(screen), boost::first_finder("\r\n"));
        EXPECT_LE(lines.size(), 24);
        for (const std::string& line : lines) {
            EXPECT_TRUE(line.size() < 80 ||
                        std::regex_replace(line, std::regex("\x1b\\[[0-9]*[A-Z]"), "").size() < 80)
                << line;
        }
    }
}

TEST(Calibrate, LeavesTheHandOutIfAskedToOrWithoutATerminal) {
    const Scratch scratch;
    const Daemon daemon("--camera sim --config " + scratch.write("a.toml", "simulator.size = '640x480'"));
    const std::string command = "'" + program("handspan") + "' calibrate --socket " + daemon.socket();
    for (const std::string& line : {command, "script -qec \"" + command + " --skip-hand\" /dev/null"}) {
        EXPECT_THAT(shell("cd " + scratch / "" + " && " + line).out,
                    HasSubstr("Left and right are not learnt"));
    }
}

}  // namespace
}  // namespace handspan::tests
