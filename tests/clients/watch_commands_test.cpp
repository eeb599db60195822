#include <gmock/gmock.h>

#include <boost/json/parse.hpp>
#include <sstream>
#include <string>
#include <vector>

#include "tests/support/process.h"

namespace handspan::tests {
namespace {

using testing::HasSubstr;

class SmallSimulator : public testing::Test {
protected:
    [[nodiscard]] CommandResult run(const std::string& arguments) const {
        return run_handspan(arguments + " --socket " + daemon.socket());
    }

    Scratch scratch;
    Daemon daemon{"--camera sim --ppcm 22.5 --config " +
                  scratch.write("a.toml", "simulator.size = '640x480'\nenroll.placements = 2")};
};

TEST_F(SmallSimulator, WatchPrintsALineForEachEventAndIdsStayText) {
    ASSERT_EQ(daemon.command("enroll \"$(printf 'a\\033[2J\\nb')\"").status, 0);
    const CommandResult text = run("watch --identify --count 1");
    EXPECT_EQ(text.status, 0);
    EXPECT_THAT(text.out,
                testing::StartsWith(
                    "waiting\narrived\nhint     Hold still.\nresult   Match with \"a\\x1B[2J\\x0Ab\"."));
    EXPECT_THAT(text.out, testing::EndsWith("left\n"));

    std::istringstream lines(run("watch --count 1 --json").out);
    std::vector<std::string> events;
    for (std::string line; std::getline(lines, line);) {
        events.push_back(proto::text_at(json::parse(line).as_object(), "event"));
    }
    EXPECT_THAT(events, testing::ElementsAre("waiting", "arrived", "hint", "left"));
    EXPECT_EQ(run("watch --outline").status, 2);
    EXPECT_EQ(handspan_json("watch --socket " + scratch / "none").status, 3);
}

TEST_F(SmallSimulator, BothHandsEnrolWithoutDirectionAndEachVerifies) {
    EXPECT_EQ(daemon.command("enroll alice --hand both").report.at("details").at("hands"),
              (json::array{"right", "left"}));
    EXPECT_EQ(daemon.command("simulate").report.at("directed"), false);
    EXPECT_EQ(daemon.command("verify alice").report.at("hand"), "right");
    EXPECT_THAT(run("simulate --hand left").out, HasSubstr("left"));
    const JsonResult left = daemon.command("verify alice");
    EXPECT_EQ(left.status, 0);
    EXPECT_EQ(left.report.at("hand"), "left");
}

TEST_F(SmallSimulator, SimulateChangesOnlyWhatItsFlagsName) {
    ASSERT_EQ(daemon.command("simulate --person 4294967295 --absent --restless --unplugged").status, 0);
    EXPECT_EQ(daemon.command("status").status, 3);
    EXPECT_EQ(daemon.command("simulate --plugged --human-pace").report,
              (json::object{{"person", 4294967295},
                            {"hand", nullptr},
                            {"present", false},
                            {"fingers_closed", false},
                            {"restless", true},
                            {"human_pace", true},
                            {"unplugged", false},
                            {"directed", true}}));
    EXPECT_EQ(daemon.command("capture --timeout-ms 200 -o " + scratch / "a.bir").report.at("hint"),
              "place_hand");
    EXPECT_EQ(daemon.command("simulate --reset").report.at("directed"), false);
    EXPECT_EQ(daemon.command("simulate --present --absent").status, 2);
    EXPECT_EQ(daemon.command("simulate --person -1").status, 2);
}

TEST_F(SmallSimulator, VerifyTakesARecordAndChecksItsOrigin) {
    const std::string card = scratch / "card.bir";
    const std::string verify = "verify --record " + card + " --key " + scratch / "kiosk.pem" + " --nonce ";
    ASSERT_EQ(daemon.command("capture --nonce card-17 -o " + card).status, 0);
    ASSERT_EQ(daemon.command("status --write-key " + scratch / "kiosk.pem").status, 0);
    const CommandResult accepted = run(verify + "card-17");
    EXPECT_EQ(accepted.status, 0);
    EXPECT_THAT(accepted.out,
                testing::AllOf(HasSubstr("signature is verified"), HasSubstr("Match with the record")));
    const JsonResult copied = daemon.command(verify + "card-18");
    EXPECT_EQ(copied.status, 1);
    EXPECT_EQ(copied.report.at("match"), false);
    EXPECT_EQ(copied.report.at("signature").at("state"), "other_nonce");

    ASSERT_EQ(daemon.command("simulate --person 2").status, 0);
    EXPECT_EQ(daemon.command("verify --record " + card).status, 1);
    for (const std::string& wrong :
         {std::string("verify"), "verify alice --record " + card, std::string("verify alice --threshold 9"),
          "verify --record " + scratch / "a.toml"}) {
        EXPECT_EQ(daemon.command(wrong).status, 2) << wrong;
    }
}

}  // namespace
}  // namespace handspan::tests
