#include <gmock/gmock.h>

#include <string>

#include "tests/daemon/watching.h"

namespace handspan::tests {
namespace {

TEST(VerifyRecord, ComparesWithTheClientsRecordAndStoresNothing) {
    const Scratch scratch;
    const Daemon daemon(small_simulator(scratch));
    const std::string card = to_base64(simulated_record(1));
    const json::object accepted = answer_to(daemon, "VerifyRecord", {{"record", card}});
    EXPECT_EQ(accepted.at("match"), true);
    EXPECT_EQ(accepted.at("shape_only"), false);
    EXPECT_EQ(answer_to(daemon, "VerifyRecord", {{"record", card}, {"threshold", 200}}).at("match"), false);
    EXPECT_EQ(answer_to(daemon, "VerifyRecord", {{"record", card}, {"impaired_fingers", json::array{"ring"}}})
                  .at("match"),
              true);
    direct(daemon, {{"person", 2}});
    EXPECT_EQ(answer_to(daemon, "VerifyRecord", {{"record", card}}).at("reason"), "nobody_near");

    EXPECT_EQ(answer_to(daemon, "List", {{"deleted", true}}).at("subjects"), json::array());
    const json::value entry = answer_to(daemon, "Audit").at("entries").at(2);
    EXPECT_EQ(entry.at("method"), "VerifyRecord");
    EXPECT_EQ(entry.at("outcome"), "no_match");
    EXPECT_TRUE(entry.at("subject").is_null());
}

TEST(VerifyRecord, LeavesOutTheFingersThatTheRecordMarks) {
    const Scratch scratch;
    const Daemon daemon(small_simulator(scratch, "simulator.missing_fingers = ['ring']"));
    const json::value card =
        answer_to(daemon, "Capture", {{"impaired_fingers", json::array{"ring"}}}).at("record");
    EXPECT_EQ(answer_to(daemon, "VerifyRecord", {{"record", card}}).at("match"), true);
    EXPECT_EQ(error_of(daemon, "VerifyRecord",
                       {{"record", card}, {"impaired_fingers", json::array{"index", "middle"}}}),
              "TooFewFingers");
}

TEST(VerifyRecord, NeedsTheSkinPatternIfTheRecordAndTheSettingsHaveIt) {
    const Scratch scratch;
    const Daemon daemon("--camera sim --config " + scratch.write("a.toml", "match.skin_pattern = true"));
    const json::value card = answer_to(daemon, "Capture", {{"skin_pattern", true}}).at("record");
    const json::object reply = answer_to(daemon, "VerifyRecord", {{"record", card}});
    EXPECT_EQ(reply.at("match"), true);
    EXPECT_EQ(reply.at("skin_pattern"), true);
}

TEST(VerifyRecord, RefusesABadRecordBeforeItAsksForAHand) {
    const Scratch scratch;
    const Daemon daemon(small_simulator(scratch));
    direct(daemon, {{"present", false}});
    EXPECT_EQ(error_of(daemon, "VerifyRecord"), "InvalidParameter");
    EXPECT_EQ(error_of(daemon, "VerifyRecord", {{"record", "not base64!"}}), "InvalidParameter");
    EXPECT_EQ(error_of(daemon, "VerifyRecord", {{"record", to_base64(Bytes(100))}}), "BadRecord");
    EXPECT_THAT(proto::text_at(answer_to(daemon, "VerifyRecord", {{"record", to_base64(Bytes(600 << 10))}}),
                               "message"),
                testing::HasSubstr("512 KiB"));
}

}  // namespace
}  // namespace handspan::tests
