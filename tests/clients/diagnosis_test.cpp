// What status, list and doctor say about a reader that needs attention.
#include <gmock/gmock.h>

#include <filesystem>
#include <memory>
#include <string>
#include <utility>

#include "base/text.h"
#include "tests/support/process.h"
#include "tests/support/records.h"

namespace handspan::tests {
namespace {

/// Runs one service after another on the same state folder, which starts with a stored calibration.
class Diagnosis : public testing::Test {
protected:
    Diagnosis() {
        std::filesystem::create_directory(scratch / "state");
        std::filesystem::copy(project("tests/daemon/calibration-version-1/calibration.json"),
                              scratch / "state");
    }

    /// `simulator` holds lines for the settings' section [simulator].
    void start(const std::string& simulator) {
        daemon.reset();
        daemon = std::make_unique<Daemon>(
            "--camera sim --state " + scratch / "state" + " --config " +
            scratch.write("a.toml", "enroll.placements = 1\n[simulator]\nsize = '640x480'\n" + simulator));
    }

    void calibrate(json::object parameters = {}) const {
        daemon->connect().call("Calibrate", std::move(parameters), [](const json::object&) {});
    }

    [[nodiscard]] std::string text_of(const std::string& command) const {
        return run_handspan(command + " --socket " + daemon->socket()).out;
    }

    [[nodiscard]] json::object finding(const std::string& name, const std::string& flags = "") const {
        const json::object report = daemon->command("doctor " + flags).report;
        for (const json::value& found : report.at("findings").as_array()) {
            if (proto::text_at(found.as_object(), "name") == name) {
                return found.as_object();
            }
        }
        return {};
    }

    Scratch scratch;
    std::unique_ptr<Daemon> daemon;
};

TEST_F(Diagnosis, StatusNamesTheFailedChecksOfACalibrationThatIsInForce) {
    start("tilt_degrees = 5");
    EXPECT_TRUE(daemon->status().at("calibration").at("message").is_null());
    EXPECT_EQ(daemon->status().at("calibration").at("failed_checks"), json::array());

    calibrate({{"steps", {"platen", "empty"}}});
    const json::value calibration = daemon->status().at("calibration");
    EXPECT_EQ(calibration.at("state"), "calibrated");
    EXPECT_THAT(calibration.at("failed_checks").as_array(), testing::Contains(json::value("tilt")));
    EXPECT_THAT(proto::text_at(calibration.as_object(), "message"), testing::HasSubstr("fails on tilt"));
    EXPECT_THAT(text_of("status"), testing::AllOf(testing::HasSubstr("made 2"), testing::HasSubstr("tilt")));
    EXPECT_THAT(proto::text_at(finding("calibration"), "detail"), testing::HasSubstr("fails on tilt"));
}

TEST_F(Diagnosis, ARestoreRecognisesTheCalibrationThatWasJustMade) {
    start("");
    calibrate();
    ASSERT_EQ(daemon->command("backup -o " + scratch / "backup").status, 0);
    EXPECT_EQ(daemon->command("restore " + scratch / "backup").report.at("calibration"), "same");
}

/// The simulator keeps the picture's scale when its height changes, as a lens that is zoomed to match would.
TEST_F(Diagnosis, DoctorFindsAMovedCameraThatShowsTheFlatBoardAsBefore) {
    start("height_mm = 270");
    calibrate();
    EXPECT_EQ(finding("drift", "--board").at("state"), "ok");
    start("height_mm = 250");
    const json::object drift = finding("drift", "--board");
    EXPECT_EQ(drift.at("state"), "failed");
    EXPECT_THAT(proto::text_at(drift, "detail"),
                testing::ContainsRegex("changed by about -(1[7-9]|2[0-3]) mm"));
}

TEST_F(Diagnosis, DoctorDoesNotAskToTakeAwayTheMirrorOfAnUncalibratedReader) {
    start("serial = 'not calibrated'\npegged = true\nmirrored = true\n[reader]\nmirror = 'top'");
    EXPECT_EQ(finding("platen").at("state"), "skipped");
    start("serial = 'not calibrated'\npegged = true\nmirrored = true");
    EXPECT_THAT(proto::text_at(finding("platen"), "remedy"), testing::HasSubstr("set `mirror`"));
}

TEST_F(Diagnosis, ListAndDoctorReportWhoWasEnrolledWithoutACalibration) {
    start("serial = 'not calibrated'");
    daemon->connect().call("Enroll", {{"subject", "early"}, {"timeout_ms", 60000}});
    start("");
    daemon->connect().call("Import", {{"subject", "late"}, {"record", to_base64(simulated_record(2))}});
    const json::value details = daemon->command("list").report.at("details");
    EXPECT_EQ(details.at(0).at("shape_only"), true);
    EXPECT_EQ(details.at(1).at("shape_only"), false);
    EXPECT_THAT(text_of("list"),
                testing::AllOf(testing::ContainsRegex("\"early\"[^\n]*shape only"),
                               testing::Not(testing::ContainsRegex("\"late\"[^\n]*shape only")),
                               testing::HasSubstr("--replace")));
    const json::object warning = finding("enrolments");
    EXPECT_EQ(warning.at("state"), "warning");
    EXPECT_THAT(proto::text_at(warning, "detail"), testing::EndsWith(": 1."));
    EXPECT_EQ(warning.at("subjects"), json::array{"early"});

    daemon->connect().call("Enroll", {{"subject", "early"}, {"replace", true}, {"timeout_ms", 60000}});
    EXPECT_EQ(finding("enrolments").at("state"), "ok");
    EXPECT_THAT(text_of("list"), testing::Not(testing::HasSubstr("shape")));
}

TEST_F(Diagnosis, ListAndDoctorNameWhoseScoresAreSinkingAndTheBundleDoesNot) {
    start("");
    daemon->connect().call("Enroll", {{"subject", "alice"}, {"timeout_ms", 60000}});
    daemon->connect().call("Import", {{"subject", "bob"}, {"record", to_base64(simulated_record(2))}});
    for (int i = 0; i < 5; ++i) {
        ASSERT_EQ(daemon->command("verify alice").status, 0);
    }
    EXPECT_EQ(finding("scores").at("state"), "ok");

    // Under this threshold, the same scores are too low.
    daemon->connect().call("Adjust", {{"subject", "alice"}, {"threshold", 200}});
    EXPECT_THAT(text_of("list"),
                testing::AllOf(testing::ContainsRegex("\"alice\"[^\n]*scores sinking"),
                               testing::Not(testing::ContainsRegex("\"bob\"[^\n]*sinking"))));
    EXPECT_EQ(finding("scores").at("subjects"), json::array{"alice"});
    EXPECT_THAT(text_of("doctor --bundle " + scratch / "bundle.json"), testing::HasSubstr("\"alice\""));
    EXPECT_THAT(contents(scratch / "bundle.json"),
                testing::AllOf(testing::HasSubstr("sinking"), testing::Not(testing::HasSubstr("alice"))));
}

}  // namespace
}  // namespace handspan::tests
