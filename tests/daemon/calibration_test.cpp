#include <gmock/gmock.h>

#include <algorithm>
#include <csignal>
#include <filesystem>
#include <map>
#include <memory>
#include <opencv2/imgproc.hpp>
#include <optional>
#include <set>
#include <stdexcept>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "codecs/image_file.h"
#include "drivers/sim/simulated_camera.h"
#include "tests/daemon/calls.h"

namespace handspan::tests {
namespace {

using proto::text_at;
using testing::HasSubstr;

/// Services that share one state folder, one after the other.
class Calibrating : public testing::Test {
protected:
    /// `simulator` holds lines for the settings' section [simulator].
    Daemon& start(const std::string& simulator = "", const std::string& camera = "sim") {
        daemon.reset();
        const std::string settings =
            scratch.write("a.toml", "enroll.placements = 2\n[simulator]\nsize = '640x480'\n" + simulator);
        daemon = std::make_unique<Daemon>("--camera " + camera + " --state " + scratch / "state" +
                                          " --config " + settings);
        return *daemon;
    }

    /// Installs the calibration of the default simulated reader, as the first release stored it.
    void restore() const {
        std::filesystem::create_directory(scratch / "state");
        std::filesystem::copy(project("tests/daemon/calibration-version-1/calibration.json"), file);
    }

    [[nodiscard]] json::object call(const char* method, json::object parameters = {}) const {
        // Asking for progress keeps the client from timing out during a long call on a slow machine.
        return answer_to(*daemon, method, std::move(parameters), [](const json::object&) {});
    }
    [[nodiscard]] json::object calibration() const { return daemon->status().at("calibration").as_object(); }
    [[nodiscard]] proto::View captured() const {
        return views_in(call("Capture", {{"timeout_ms", 60000}})).at(0);
    }

    static double raw(const json::object& reply, const char* name) {
        const json::array& checks = reply.at("checks").as_array();
        return std::ranges::find(checks, json::value(name),
                                 [](const json::value& check) { return check.at("name"); })
            ->at("raw")
            .to_number<double>();
    }

    /// The states of doctor's findings, by name.
    [[nodiscard]] std::map<std::string, std::string> diagnosis(const std::string& flags = "") const {
        std::map<std::string, std::string> states;
        const json::object report = daemon->command("doctor " + flags).report;
        for (const json::value& finding : report.at("findings").as_array()) {
            states[text_at(finding.as_object(), "name")] = text_at(finding.as_object(), "state");
        }
        return states;
    }

    Scratch scratch;
    std::string file = scratch / "state/calibration.json";
    std::unique_ptr<Daemon> daemon;
};

TEST_F(Calibrating, AppliesAtOnceAndBelongsToOneCameraAndMode) {
    start("tilt_degrees = 2");
    EXPECT_EQ(calibration().at("state"), "none");
    const proto::View unknown = captured();
    EXPECT_EQ(unknown.resolution_ppcm, 0);
    EXPECT_EQ(unknown.camera, proto::Position());
    EXPECT_EQ(unknown.distortion_percent, std::nullopt);

    std::vector<std::string> steps;
    const json::object reply =
        answer_to(*daemon, "Calibrate", {{"picture", true}}, [&](const json::object& progress) {
            EXPECT_EQ(progress.at("picture").at("width"), 160);
            if (steps.empty()) {
                EXPECT_EQ(call("Capture").at("calibrating"), true);
                EXPECT_THAT(text_at(call("Identify"), "message"), HasSubstr("being calibrated"));
                EXPECT_EQ(daemon->status().at("calibrating"), true);
            }
            if (steps.empty() || steps.back() != text_at(progress, "step")) {
                steps.push_back(text_at(progress, "step"));
            }
        });
    EXPECT_THAT(steps, testing::ElementsAre("exposure", "lens", "platen", "empty"));
    EXPECT_NEAR(raw(reply, "tilt"), 2, 0.3);
    EXPECT_LT(reply.at("controls").at("exposure_us").as_int64(), 9000);
    EXPECT_EQ(captured().camera.z_mm, 244);

    start("tilt_degrees = 2");
    EXPECT_EQ(calibration().at("state"), "calibrated");
    EXPECT_EQ(daemon->status().at("camera").at("controls").at(0).at("value"),
              reply.at("controls").at("exposure_us"));
    start("serial = '2'");
    EXPECT_EQ(calibration().at("state"), "other_camera");
    EXPECT_THAT(text_at(calibration(), "message"), HasSubstr("sim:1 in 640x480, and this is sim:2"));
    EXPECT_EQ(daemon->status().at("camera").at("controls").at(0).at("automatic"), true);
    EXPECT_EQ(captured().resolution_ppcm, 0);
    EXPECT_THAT(text_at(call("Calibrate", {{"steps", {"platen", "empty"}}}), "message"),
                HasSubstr("step \"lens\""));
    daemon.reset();
    daemon = std::make_unique<Daemon>("--camera sim --state " + scratch / "state");
    EXPECT_EQ(calibration().at("state"), "other_camera");
}

/// Never regenerate this file: it is a calibration as the first release wrote it.
TEST_F(Calibrating, Version1OpensWhole) {
    restore();
    start();
    const json::object reply = call("Calibrate", {{"steps", json::array()}});
    EXPECT_EQ(reply.at("calibration").at("state"), "calibrated");
    EXPECT_NEAR(raw(reply, "height"), 245, 1);
    EXPECT_NEAR(raw(reply, "light"), 87, 5);
    EXPECT_EQ(reply.at("controls").at("exposure_us"), 7500);
    EXPECT_EQ(contents(file), contents(project("tests/daemon/calibration-version-1/calibration.json")));
}

TEST_F(Calibrating, AStepAloneTheRulerAndRollback) {
    restore();
    start();
    EXPECT_THAT(text_at(call("Calibrate", {{"rollback", true}}), "message"), HasSubstr("no earlier"));
    const json::object scaled = call("Calibrate", {{"steps", json::array({"platen"})}, {"ruler_mm", 190}});
    EXPECT_NEAR(raw(scaled, "height"), 245 * 0.95, 1);
    EXPECT_EQ(scaled.at("pegs"), 0);
    EXPECT_EQ(captured().camera.z_mm, 232);
    start();
    EXPECT_NEAR(raw(call("Calibrate", {{"rollback", true}}), "height"), 245, 1);
    EXPECT_EQ(captured().camera.z_mm, 244);
    EXPECT_EQ(raw(call("Calibrate", {{"rollback", true}}), "height"), raw(scaled, "height"));
    EXPECT_NEAR(raw(daemon->command("calibrate --steps platen").report, "height"), raw(scaled, "height"),
                0.3);
    EXPECT_THAT(text_at(call("Calibrate", {{"steps", {"exposure", "lens"}}}), "message"),
                HasSubstr("Add the step"));
}

TEST_F(Calibrating, RunsThatAreIncompleteDoNotPushOutTheLastGoodOne) {
    restore();
    start("serial = '2'");
    for (int run = 0; run < 2; ++run) {
        EXPECT_EQ(call("Calibrate", {{"steps", json::array({"exposure"})}}).at("calibration").at("state"),
                  "incomplete");
    }
    daemon.reset();
    std::string damaged = contents(file);
    scratch.write("state/calibration.json",
                  damaged.replace(damaged.find("\"lens\":null"), 11, "\"lens\":true"));
    start();
    EXPECT_EQ(call("Calibrate", {{"steps", json::array({"exposure"})}}).at("calibration").at("state"),
              "incomplete");
    EXPECT_EQ(shell("ls " + file + ".unread-*").status, 0);
    EXPECT_EQ(call("Calibrate", {{"rollback", true}}).at("calibration").at("state"), "calibrated");
}

TEST_F(Calibrating, AHangUpATimeoutOrAFailureLeavesTheOldOneInForce) {
    restore();
    const std::string before = contents(file);
    start("height_mm = 270");
    const auto expect_the_old_one = [&] {
        EXPECT_TRUE(eventually([&] { return daemon->status().at("busy") == false; }));
        EXPECT_EQ(captured().camera.z_mm, 244);
        EXPECT_EQ(daemon->status().at("camera").at("controls").at(0).at("value"), 7500);
        EXPECT_TRUE(contents(file) == before);
    };
    for (const char* step : {"exposure", "lens"}) {
        const auto hang_up = [&](const json::object& progress) {
            if (progress.at("step") == step && progress.at("progress") != 0) {
                throw std::range_error("gone");
            }
        };
        EXPECT_THROW(daemon->connect().call("Calibrate", {}, hang_up), std::range_error);
        expect_the_old_one();
    }
    EXPECT_THAT(text_at(call("Calibrate", {{"timeout_ms", 400}}), "message"), HasSubstr("Nothing was saved"));
    expect_the_old_one();
    EXPECT_THAT(
        text_at(call("Calibrate", {{"board", "19x15"}, {"steps", json::array({"lens"})}, {"picture", true}}),
                "message"),
        HasSubstr("has 9x6 inner corners, not 19x15"));
    expect_the_old_one();
}

TEST_F(Calibrating, AFileThatCannotBeReadIsReportedAndKept) {
    restore();
    const std::string good = contents(file);
    const auto changed = [&](const std::string& from, const std::string& to) {
        return std::string(good).replace(good.find(from), from.size(), to);
    };
    for (const auto& [text, words] : {std::pair(good.substr(0, 900), "damaged"),
                                      {changed("\"board\":[9", "\"board\":[19"), "damaged"},
                                      {changed("\"version\":1", "\"version\":2"), "newer version"}}) {
        scratch.write("state/calibration.json", text);
        start();
        EXPECT_EQ(calibration().at("state"), "damaged");
        EXPECT_THAT(text_at(calibration(), "message"), HasSubstr(words));
    }
    EXPECT_EQ(call("Calibrate", {{"steps", json::array({"exposure"})}}).at("calibration").at("state"),
              "incomplete");
    EXPECT_EQ(shell("grep -l '\"version\":2' " + file + ".unread-*").status, 0);
}

TEST_F(Calibrating, BadParametersAreNamed) {
    start();
    for (const json::object& wrong : {json::object{{"steps", "lens"}},
                                      {{"steps", json::array({"focus"})}},
                                      {{"board", "9x2"}},
                                      {{"square_mm", 0}},
                                      {{"ruler_mm", 20}}}) {
        EXPECT_EQ(text_at(call("Calibrate", wrong), "parameter"), wrong.begin()->key());
    }
    EXPECT_EQ(call("Capture", {{"impaired_fingers", json::array({"pinky"})}}).at("parameter"),
              "impaired_fingers");
    EXPECT_EQ(call("Capture", {{"impaired_fingers", {"index", "ring", "little"}}}).at("error"),
              "TooFewFingers");
}

TEST_F(Calibrating, EnrolOnOneReaderAndVerifyOnAnother) {
    start("distortion_percent = -5\naspect_percent = 8\ntilt_degrees = 3\nheight_mm = 215", "sim:3");
    EXPECT_EQ(text_at(call("Calibrate"), "message"), "");
    const std::string record =
        text_at(call("Enroll", {{"subject", "alice"}, {"timeout_ms", 120000}}), "record");
    daemon.reset();
    std::filesystem::remove_all(scratch / "state");

    const std::string other =
        "serial = '2'\ndistortion_percent = 4\naspect_percent = -8\nheight_mm = 275\nuneven_light_percent = "
        "25\ndirt_specks = 3";
    start(other, "sim:3");
    EXPECT_EQ(text_at(call("Import", {{"subject", "alice"}, {"record", record}}), "message"), "");
    EXPECT_EQ(text_at(call("Calibrate"), "message"), "");
    for (const int seed : {3, 4, 5, 6}) {
        start(other, "sim:" + std::to_string(seed));
        const json::object verdict = call("Verify", {{"subject", "alice"}, {"timeout_ms", 60000}});
        std::cout << "figure: hand " << seed << " scores " << proto::to_json_text(verdict.at("score"))
                  << '\n';
        EXPECT_EQ(verdict.at("match"), seed == 3);
        EXPECT_EQ(verdict.at("shape_only"), false);
    }
}

TEST_F(Calibrating, PegsAndMirrorReachTheClient) {
    start("pegged = true\nmirrored = true\n[reader]\nmirror = 'top'");
    const json::object reply = call("Calibrate");
    EXPECT_EQ(reply.at("pegs"), 6);
    EXPECT_EQ(reply.at("side_view"), true);
    std::set<std::string> hints;
    const std::vector<proto::View> views = views_in(answer_to(
        *daemon, "Enroll", {{"subject", "alice"}, {"timeout_ms", 120000}}, [&](const json::object& progress) {
            hints.insert(progress.contains("fingers_off_pegs") ? "lamps" : text_at(progress, "hint"));
        }));
    EXPECT_THAT(hints, testing::Contains("lamps"));
    ASSERT_EQ(views.size(), 4);
    EXPECT_EQ(views[3].index, 1);
    EXPECT_EQ(views[3].side, proto::ViewSide::little_finger);
    EXPECT_EQ(call("Verify", {{"subject", "alice"}, {"timeout_ms", 60000}}).at("match"), true);
    EXPECT_EQ(diagnosis()["drift"], "ok");
    start("pegged = true\nmirrored = true\nheight_mm = 280\ntilt_degrees = 5\n[reader]\nmirror = 'top'");
    EXPECT_EQ(diagnosis()["drift"], "failed");
}

TEST_F(Calibrating, DeclaredFingersAreRememberedOrGivenWithTheCall) {
    restore();
    start();
    EXPECT_EQ(daemon->command("enroll whole --timeout-ms 120000").status, 0);
    start("missing_fingers = ['ring']");
    EXPECT_EQ(daemon->command("verify whole --timeout-ms 700").status, 1);
    EXPECT_EQ(daemon->command("verify --impaired ring whole --timeout-ms 60000").status, 0);
    const auto identified = [this] {
        return daemon->command("identify --impaired ring --timeout-ms 60000").report.at("subject");
    };
    EXPECT_EQ(identified(), "whole");
    const json::object enrolled = call("Enroll", {{"subject", "injured"},
                                                  {"allow_duplicate", true},
                                                  {"impaired_fingers", json::array({"ring"})},
                                                  {"timeout_ms", 120000}});
    EXPECT_EQ(views_in(enrolled).at(0).impaired_fingers, 0x02);
    EXPECT_EQ(enrolled.at("details").at("unmeasured_fingers"), json::array({"ring"}));
    EXPECT_EQ(daemon->command("verify injured --timeout-ms 60000").status, 0);
    EXPECT_EQ(enrolled.at("duplicate_of"), "whole");
    EXPECT_TRUE(identified().is_null()) << "the hand is now enrolled twice";
    start("missing_fingers = ['ring']", "sim:2");
    EXPECT_EQ(daemon->command("verify injured --timeout-ms 60000").report.at("match"), false);
    start("[reader]\nfingers = ['index', 'middle']");
    EXPECT_EQ(captured().imaged_fingers, 0x0C);
    EXPECT_EQ(daemon->command("enroll two --allow-duplicate --timeout-ms 60000").status, 0);
    EXPECT_EQ(daemon->command("verify whole --timeout-ms 60000").status, 0);
    std::ignore = call("Delete", {{"subject", "whole"}});
    std::ignore = call("Delete", {{"subject", "two"}});
    start("missing_fingers = ['ring']");
    EXPECT_EQ(identified(), "injured");
}

TEST_F(Calibrating, DoctorFindsEachFaultAndItsBundleHoldsNoHand) {
    restore();
    start();
    EXPECT_EQ(text_at(call("Import", import_of("secret-name", 1)), "message"), "");
    const JsonResult well = daemon->command("doctor --bundle " + scratch / "bundle.json");
    EXPECT_EQ(well.status, 0) << proto::to_json_text(well.report);
    const std::string bundle = contents(scratch / "bundle.json");
    EXPECT_THAT(bundle, testing::AllOf(HasSubstr("good_frames"), HasSubstr("focal_px"),
                                       testing::Not(HasSubstr("secret-name")),
                                       testing::Not(testing::ContainsRegex("[A-Za-z0-9+/]{80}"))));
    EXPECT_EQ(diagnosis("--board")["drift"], "ok");

    start("dirt_specks = 2\nuneven_light_percent = 70\ntilt_degrees = 1");
    auto states = diagnosis();
    EXPECT_EQ(states["dirt"] + states["light"] + states["drift"] + states["store"], "failedfailedfailedok");
    EXPECT_EQ(diagnosis("--board")["drift"], "failed");
    start("serial = '2'");
    EXPECT_EQ(diagnosis()["calibration"], "failed");
    daemon->stop(SIGTERM);
    EXPECT_EQ(daemon->command("doctor").status, 3);
    EXPECT_EQ(diagnosis()["service"], "failed");
}

TEST_F(Calibrating, PreviewShowsPictureOutlineAndHints) {
    start();
    const auto until_usable = [&](const json::object& progress) {
        EXPECT_EQ(from_base64(progress.at("picture").at("grey").as_string()).value_or(Bytes()).size(),
                  160 * 120);
        if (progress.contains("quality") && progress.at("outline").as_array().size() > 100) {
            throw std::range_error("enough");
        }
    };
    EXPECT_THROW(daemon->connect().call("Preview", {}, until_usable), std::range_error);
    start("missing_fingers = ['index']");
    EXPECT_EQ(daemon->command("preview --seconds 0").report.at("hint"), "spread_fingers");
}

class Replaying : public Calibrating {
protected:
    Replaying() {
        for (const char* folder : {"lens", "platen", "empty"}) {
            std::filesystem::create_directories(scratch / "images/" + folder);
        }
        for (int i = 0; i < 8; ++i) {
            save("lens/" + std::to_string(i), reader.board_picture(drivers::DrawnBoard::held(optics, i + 6)));
        }
        save("platen/0", reader.board_picture({}));
        save("empty/0", reader.empty_picture());
        save("hand", reader.picture({1, 1}));
    }

    void save(const std::string& name, const cv::Mat& picture) {
        codecs::write_png(scratch / "images/" + name + ".png", reader.with_noise(picture));
    }

    void expect_failure(const std::string& flags, const char* words) {
        start("", "replay:" + scratch / "images");
        const JsonResult result = daemon->command("calibrate " + flags);
        EXPECT_EQ(result.status, 1);
        EXPECT_THAT(text_at(result.report, "message"),
                    testing::AllOf(HasSubstr(words), HasSubstr("nothing was saved")));
        EXPECT_FALSE(std::filesystem::exists(file));
    }

    drivers::SimulatedOptics optics = {.frame = {640, 480}, .ppcm = 22.5};
    drivers::SimulatedReader reader{optics};
};

TEST_F(Replaying, RunsUnattendedAndWritesAPage) {
    start("", "replay:" + scratch / "images");
    const JsonResult result = daemon->command("calibrate --report " + scratch / "page.html");
    EXPECT_EQ(result.status, 0) << proto::to_json_text(result.report);
    EXPECT_NEAR(raw(result.report, "height"), 245, 2);
    EXPECT_EQ(captured().resolution_ppcm, 45);
    EXPECT_EQ(shell("grep -o 'src=\"data:image/png' " + scratch / "page.html" + " | wc -l").out, "3\n");
    EXPECT_THAT(contents(scratch / "page.html"), testing::Not(HasSubstr("://")));
}

TEST_F(Replaying, WhatIsLeftOnThePlatenIsNamed) {
    save("empty/0", reader.picture({1, 1}));
    expect_failure("", "A hand lies on the platen");
    save("empty/0", reader.picture({1, 1, -0.3F}));
    expect_failure("--steps lens,platen,empty", "A hand or some other thing");
    save("empty/0", reader.board_picture({}));
    expect_failure("--steps lens,platen,empty", "The board still lies");
}

TEST_F(Replaying, ABoardThatIsMissingTiltedOrBlurredIsNamed) {
    save("platen/0", reader.board_picture({.centre = {0, 0, -40}, .tilt_degrees = 20}));
    expect_failure("--steps lens,platen", "tilted");
    save("platen/0", reader.empty_picture());
    expect_failure("", "No chessboard");
    cv::Mat blurred;
    cv::GaussianBlur(reader.board_picture({}), blurred, {}, 4);
    save("platen/0", blurred);
    expect_failure("", "out of focus");
}

TEST_F(Replaying, TooFewOrTooAlikeViewsAreNamed) {
    for (int i = 0; i < 8; ++i) {
        save("lens/" + std::to_string(i),
             reader.board_picture(
                 {.centre = {static_cast<float>(12 * i - 42), static_cast<float>(i % 3 * 20 - 20), 0}}));
    }
    expect_failure("--steps lens", "too alike. Tilt it");
    for (int i = 3; i < 8; ++i) {
        std::filesystem::remove(scratch / "images/lens/" + std::to_string(i) + ".png");
    }
    expect_failure("--steps lens", "Too few views");
}

}  // namespace
}  // namespace handspan::tests
