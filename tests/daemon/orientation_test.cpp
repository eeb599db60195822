#include <gmock/gmock.h>

#include <algorithm>
#include <filesystem>
#include <memory>
#include <string>
#include <utility>

#include "codecs/image_file.h"
#include "tests/daemon/calls.h"
#include "tests/support/pictures.h"

namespace handspan::tests {
namespace {

using proto::text_at;
using testing::HasSubstr;

/// Services that share one state folder. A simulated left hand looks like a right one in a mirror image.
class LearningTheSide : public testing::Test {
protected:
    void start(const std::string& flags = "--camera sim", const std::string& settings = "") {
        daemon.reset();
        daemon = std::make_unique<Daemon>(
            flags + " --state " + scratch / "state" + " --config " +
            scratch.write("a.toml", "enroll.placements = 2\n[simulator]\nsize = '640x480'\n" + settings));
    }
    void start_mirrored(const std::string& flags = "", const std::string& settings = "") {
        start("--camera sim " + flags, settings);
        ASSERT_EQ(error_of(*daemon, "Simulate", {{"hand", "left"}}), "");
    }
    void install_calibration() const {
        std::filesystem::create_directory(scratch / "state");
        std::filesystem::copy(project("tests/daemon/calibration-version-1/calibration.json"),
                              scratch / "state");
    }

    [[nodiscard]] json::object call(const char* method, json::object parameters = {}) const {
        parameters.emplace("timeout_ms", 120000);
        return answer_to(*daemon, method, std::move(parameters), [](const json::object&) {});
    }
    [[nodiscard]] int run(const std::string& command) const { return daemon->command(command).status; }
    [[nodiscard]] int learn(const std::string& flags = "") const {
        return run("calibrate --steps hand " + flags);
    }
    [[nodiscard]] json::object orientation() const { return daemon->status().at("orientation").as_object(); }
    [[nodiscard]] proto::View view() const { return views_in(call("Capture")).at(0); }
    [[nodiscard]] bool verifies() const { return call("Verify", {{"subject", "alice"}}).at("match") == true; }
    void enrol() const { ASSERT_EQ(text_at(call("Enroll", {{"subject", "alice"}}), "message"), ""); }

    [[nodiscard]] json::value side_finding() const {
        const json::array findings = daemon->command("doctor").report.at("findings").as_array();
        const auto* found =
            std::ranges::find_if(findings, [](const json::value& one) { return one.at("name") == "side"; });
        return found == findings.end() ? json::value() : *found;
    }

    Scratch scratch;
    std::unique_ptr<Daemon> daemon;
};

TEST_F(LearningTheSide, ASilhouetteNamesTheHandsAndLeavesTheSideOpen) {
    start_mirrored();
    EXPECT_EQ(view().hand, proto::Hand::left);
    EXPECT_EQ(side_finding().at("state"), "skipped");
    EXPECT_EQ(learn(), 0);
    EXPECT_EQ(view().hand, proto::Hand::right);
    EXPECT_EQ(orientation().at("side_from"), "assumed");
    EXPECT_TRUE(orientation().at("mirrors").is_null());
    EXPECT_EQ(daemon->status().at("calibration").at("state"), "none");
    EXPECT_EQ(side_finding().at("state"), "ok");
    EXPECT_THAT(run_handspan("status --socket " + daemon->socket()).out, HasSubstr("back, assumed."));

    for (const auto& [side, mirrors] : {std::pair("palm", false), {"back", true}}) {
        start_mirrored(std::string("--side ") + side);
        const proto::View stated = view();
        EXPECT_STREQ(name_of(stated.side), side);
        EXPECT_EQ(stated.hand, proto::Hand::right);
        EXPECT_EQ(orientation().at("mirrors"), mirrors);
    }
}

TEST_F(LearningTheSide, ARealPalmTellsWhetherTheCameraMirrors) {
    const std::filesystem::path palm = shared("data/hands/white/0011455.jpg");
    SKIP_WITHOUT(palm);
    codecs::write_png(scratch / "mirrored.png", mirrored(codecs::read_image(palm)));
    for (const std::string& image : {palm.string(), scratch / "mirrored.png"}) {
        start("--camera replay:" + image);
        EXPECT_EQ(learn(), 0);
        EXPECT_EQ(daemon->status().at("side"), "palm");
        EXPECT_EQ(orientation().at("side_from"), "skin");
        EXPECT_EQ(orientation().at("mirrors"), image != palm);
        const proto::View taken = view();
        EXPECT_EQ(taken.side, proto::ViewSide::palm);
        EXPECT_EQ(taken.hand, proto::Hand::right);
    }
    start("--side back --camera replay:" + scratch / "mirrored.png");
    EXPECT_EQ(view().side, proto::ViewSide::back);
    EXPECT_THAT(text_at(orientation(), "summary"), HasSubstr("although the skin showed a palm"));
}

TEST_F(LearningTheSide, EncodeAndTheDemoSayWhichSideTheyTook) {
    SKIP_WITHOUT(shared("data/hands/white"));
    for (const auto& [name, side] : {std::pair("0011455.jpg", "palm"), {"0000681.jpg", "back"}}) {
        const std::string image = (shared("data/hands/white") / name).string();
        const std::string encode = "encode " + image + " -o " + scratch / "a.bir";
        const json::object report = handspan_json(encode).report;
        EXPECT_EQ(report.at("side"), side);
        EXPECT_EQ(report.at("hand"), "right");
        EXPECT_THAT(run_handspan(encode).out, HasSubstr(std::string("side: ") + side));
        EXPECT_EQ(
            shell(project("scripts/demo-side").string() + " '" + program("handspan") + "' " + image).out,
            std::string(side) + "\n");
    }
}

TEST_F(LearningTheSide, IsTheLastStepOfARunAmongPegsAndAMirror) {
    start("--camera sim", "pegged = true\nmirrored = true\n[reader]\nmirror = 'top'");
    json::object last;
    const json::object reply = answer_to(*daemon, "Calibrate", {{"hand", true}},
                                         [&](const json::object& progress) { last = progress; });
    EXPECT_EQ(last.at("step_name"), "hand");
    EXPECT_EQ(last.at("step_number"), 5);
    EXPECT_FALSE(last.contains("step"));
    EXPECT_EQ(reply.at("calibration").at("state"), "calibrated");
    EXPECT_EQ(reply.at("orientation").at("learnt"), true);
    EXPECT_EQ(view().hand, proto::Hand::right);
}

TEST_F(LearningTheSide, EnrolledHandsKeepTheirNames) {
    install_calibration();
    start_mirrored();
    enrol();
    const JsonResult refused = daemon->command("calibrate --steps hand");
    EXPECT_EQ(refused.status, 1);
    EXPECT_THAT(text_at(refused.report, "message"), HasSubstr("would lock out"));
    const json::object run =
        call("Calibrate", {{"steps", json::array({"platen"})}, {"ruler_mm", 200.5}, {"hand", true}});
    EXPECT_THAT(text_at(run, "hand_problem"), HasSubstr("would lock out"));
    EXPECT_GT(run.at("square_mm").to_number<double>(), 12);
    EXPECT_EQ(orientation().at("learnt"), false);
    EXPECT_TRUE(verifies());

    // With a camera that does not mirror, the same names hold.
    start();
    EXPECT_EQ(learn(), 0);
}

TEST_F(LearningTheSide, ACameraThatMirrorsCanReplaceOneThatDidNot) {
    start();
    enrol();
    start_mirrored();
    EXPECT_FALSE(verifies());
    EXPECT_EQ(learn("--swap-hands"), 0);
    EXPECT_TRUE(verifies());
}

TEST_F(LearningTheSide, OutlastsARollbackAnotherCameraAndADamagedCalibration) {
    install_calibration();
    start_mirrored();
    EXPECT_EQ(run("calibrate --steps platen,hand"), 0);
    enrol();
    EXPECT_EQ(run("calibrate --rollback"), 0);
    EXPECT_TRUE(verifies());
    start_mirrored("", "serial = '2'");
    EXPECT_EQ(view().hand, proto::Hand::right);
    scratch.write("state/calibration.json", "damaged");
    start_mirrored();
    EXPECT_TRUE(verifies());
}

TEST_F(LearningTheSide, ARestoreBringsBackTheNamesOfItsSubjects) {
    start_mirrored();
    enrol();
    ASSERT_EQ(run("backup -o " + scratch / "unlearnt"), 0);
    EXPECT_EQ(error_of(*daemon, "Delete", {{"subject", "alice"}}), "");
    EXPECT_EQ(learn(), 0);
    enrol();
    ASSERT_EQ(run("backup -o " + scratch / "learnt" + " --save-key " + scratch / "key"), 0);
    daemon.reset();
    std::filesystem::remove_all(scratch / "state");
    start_mirrored();
    for (const char* backup : {"learnt", "unlearnt"}) {
        EXPECT_EQ(run("restore --undelete --key " + scratch / "key " + scratch / backup), 0);
        EXPECT_EQ(orientation().at("learnt"), backup == std::string("learnt"));
        EXPECT_TRUE(verifies()) << backup;
    }
}

TEST_F(LearningTheSide, VascularRecordsNameTheHandAndTheMirrorImage) {
    install_calibration();
    for (const auto& [flags, flip] : {std::pair("", proto::Flip::undefined),
                                      {"--side back", proto::Flip::horizontal},
                                      {"--side palm", proto::Flip::none}}) {
        start_mirrored(flags, "[vascular]\nlight = 'near_infrared'");
        EXPECT_EQ(learn(), 0);
        const proto::RecordFile file =
            proto::read_record_file(record_bytes(call("Capture", {{"vascular", true}})))
                .value_or(proto::RecordFile());
        const proto::VascularImage image =
            file.blocks.at(1).vascular.value_or(proto::VascularRecord()).images.at(0);
        EXPECT_EQ(image.hand, proto::WhichHand::right);
        EXPECT_EQ(image.flip, flip);
    }
}

TEST_F(LearningTheSide, WithoutAHandTheOtherStepsAreSaved) {
    start();
    EXPECT_EQ(call("Calibrate", {{"hand", true}, {"rollback", true}}).at("parameter"), "hand");
    EXPECT_EQ(call("Calibrate", {{"swap_hands", true}}).at("parameter"), "swap_hands");
    EXPECT_EQ(error_of(*daemon, "Simulate", {{"present", false}}), "");
    const json::object reply = call("Calibrate", {{"steps", json::array({"exposure"})}, {"hand", true}});
    EXPECT_THAT(text_at(reply, "hand_problem"), HasSubstr("No usable hand"));
    EXPECT_EQ(reply.at("calibration").at("state"), "incomplete");
    EXPECT_EQ(orientation().at("learnt"), false);
}

}  // namespace
}  // namespace handspan::tests
