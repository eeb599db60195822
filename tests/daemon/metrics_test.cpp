#include <gmock/gmock.h>

#include <algorithm>
#include <csignal>
#include <filesystem>
#include <string>

#include "daemon/store/files/database.h"
#include "tests/daemon/calls.h"

namespace handspan::tests {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;

void expect_promtool_accepts(const std::string& file) {
    // scripts/install-packages unpacks promtool there.
    const CommandResult result =
        shell("PATH=$PATH:/usr/local/libexec/handspan; promtool check metrics <" + file);
    EXPECT_EQ(result.status, 0) << result.err;
    EXPECT_EQ(result.out + result.err, "");
}

TEST(Metrics, CountWhatHappenedAndNameNobody) {
    const Scratch scratch;
    const std::string file = scratch / "handspan.prom";
    Daemon service("--camera sim --state " + scratch / "state" + " --config " +
                   scratch.write("a.toml", "enroll.placements = 1\nsimulator.size = '640x480'"));
    ASSERT_EQ(service.command("metrics -o " + file).status, 0);
    expect_promtool_accepts(file);
    EXPECT_THAT(contents(file), Not(HasSubstr("handspan_sync")));

    ASSERT_EQ(error_of(service, "Enroll", {{"subject", "alice"}}), "");
    ASSERT_EQ(answer_to(service, "Verify", {{"subject", "alice"}}).at("match"), true);
    ASSERT_EQ(error_of(service, "Verify", {{"subject", "bob"}}), "NoSuchSubject");
    ASSERT_EQ(error_of(service, "Invented"), "MethodNotFound");
    daemon::Database(scratch / "state/handspan.db").run("UPDATE fleet SET cursor = 'joined'");
    ASSERT_EQ(service.command("metrics -o " + file).status, 0);
    expect_promtool_accepts(file);
    EXPECT_EQ(std::filesystem::status(file).permissions(), std::filesystem::perms(0644));
    const std::string text = contents(file);
    for (const std::string line : {
             "up 1",
             R"(calls_total{method="Verify",outcome="match"} 1)",
             R"(calls_total{method="Verify",outcome="NoSuchSubject"} 1)",
             R"(call_duration_seconds_count{method="Verify"} 2)",
             R"(results_total{method="Verify",outcome="match"} 1)",
             R"(score_bucket{method="Verify",le="25"} 0)",
             R"(score_bucket{method="Verify",le="+Inf"} 1)",
             R"(camera_state{state="ready"} 1)",
             R"(calibration_state{state="none"} 1)",
             R"(calibration_state{state="calibrated"} 0)",
             "subjects 1",
             "sync_ok 0",
             "sync_unsent_changes 1",
         }) {
        EXPECT_THAT(text, HasSubstr("\nhandspan_" + line + "\n"));
    }
    EXPECT_THAT(text, ContainsRegex("hold_still\". [1-9]"));
    EXPECT_THAT(text, Not(ContainsRegex("alice|bob|Invented")));
    EXPECT_THAT(proto::to_json_text(answer_to(service, "Audit")), Not(HasSubstr("Metrics")));

    EXPECT_EQ(service.stop(SIGTERM), 0);
    EXPECT_EQ(service.command("metrics -o " + file).status, 3);
    expect_promtool_accepts(file);
    EXPECT_THAT(contents(file), testing::MatchesRegex("#[^\n]*\n#[^\n]*\nhandspan_up 0\n"));
}

TEST(Metrics, CountAResultOfWatchOnceForAllWatchers) {
    const Daemon service("--camera sim");
    proto::varlink::Client first = service.connect();
    proto::varlink::Client second = service.connect();
    ASSERT_EQ(error_of(service, "Import", import_of("alice", 2)), "");
    first.send(request("Watch", {{"identify", true}}, true));
    second.send(request("Watch", {{"identify", true}}, true));
    while (second.receive().parameters.at("event") != "result") {
    }
    // Each result has one entry in the audit trail, because both clients are of one user.
    const auto audited = [&] {
        const json::object page = answer_to(service, "Audit");
        return std::ranges::count_if(page.at("entries").as_array(), [](const json::value& entry) {
            return entry.at("outcome") == "no_match";
        });
    };
    EXPECT_TRUE(eventually([&] {
        const std::string text = run_handspan("metrics --socket " + service.socket()).out;
        const auto count = audited();
        return count > 0 && text.find("score_count{method=\"Watch\"} " + std::to_string(count) + "\n") !=
                                std::string::npos;
    }));
}

}  // namespace
}  // namespace handspan::tests
