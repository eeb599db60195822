#include <gmock/gmock.h>

#include <cstdint>
#include <filesystem>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "daemon/store/registry.h"
#include "daemon/store/subject_errors.h"
#include "tests/daemon/calls.h"
#include "tests/daemon/datagram_sink.h"
#include "tests/daemon/samples.h"
#include "tests/support/outlines.h"
#include "tests/support/pictures.h"
#include "tests/support/scratch.h"

namespace handspan::daemon {
namespace {

/// Never regenerate the folder store-version-1: it is a store as the first release wrote it. Its simulated
/// fingers have no joints, so fresh placements score lower against it than against a new enrolment.
class StoreVersion1 : public testing::Test {
protected:
    StoreVersion1() { std::filesystem::copy(tests::project("tests/daemon/store-version-1"), state); }

    [[nodiscard]] Database database() const { return Database(state + "/handspan.db"); }
    [[nodiscard]] Registry open() const { return {state, {}}; }

    void expect_whole() const {
        Registry registry = open();
        std::uint32_t seed = 0;
        for (const char* id : {"simulated-1", "simulated-2 é"}) {
            const Subject subject = registry.enrolled(id);
            EXPECT_EQ(subject.hands, matching::templates_in(registry.subjects().record_of(subject)));
            const matching::Sample fresh =
                tests::sample_of(view_of(imaging::placement_in(tests::simulated_frame(++seed)), {.ppcm = 45},
                                         proto::ChainCode::eight_way));
            EXPECT_GE(registry.verify(id, fresh).comparison.score, matching::default_threshold) << id;
            EXPECT_EQ(registry.identify({subject.hands.at(0)}).subject, id)
                << "the other subject must not match";
            EXPECT_FALSE(registry.verify(id, tests::simulated_sample(7, 1)).match);
        }
        EXPECT_EQ(registry.enrolled("simulated-2 é").terms.threshold, 42.5);
        EXPECT_EQ(registry.subjects().find("gone").revision, 2);
        EXPECT_EQ(registry.audit().page(INT64_MAX, 1, "").at(0).method, "Delete");
    }

    /// Every column that the release wrote, apart from the slot of the templates, which are made again.
    [[nodiscard]] std::vector<std::string> released_rows() const {
        const Database store = database();
        Statement row = store.query(
            "SELECT json_array(id, revision, deleted, changed, threshold, failures, last_failure, "
            "hex(sealed)) "
            "FROM subjects LEFT JOIN records ON slot = record_slot UNION ALL "
            "SELECT json_array(number, time, uid, pid, method, subject, outcome, count) FROM audit");
        std::vector<std::string> rows;
        while (row.step()) {
            rows.push_back(row.text(0));
        }
        return rows;
    }

    void expect_to_migrate_whole() const {
        database().script(
            "UPDATE subjects SET failures = 5, last_failure = unixepoch() WHERE id = 'simulated-1'");
        const std::vector<std::string> before = released_rows();
        ASSERT_EQ(before.size(), 7);
        const Time start = now();
        {
            Registry registry(state, {.unused_days = 1});
            EXPECT_EQ(registry.erase_due({}), 0) << "nobody counts as unused since before the migration";
            std::set<proto::ChangeId> changes;
            registry.subjects().for_each(
                [&](const Subject& subject) {
                    SCOPED_TRACE(subject.id);
                    EXPECT_EQ(subject.version.depth, subject.revision);
                    EXPECT_EQ(subject.version.deletions.size(), subject.deleted ? 1 : 0);
                    EXPECT_EQ(subject.enrolled >= start, !subject.deleted);
                    EXPECT_EQ(subject.terms, Terms{subject.terms.threshold});
                    EXPECT_TRUE(subject.unsent);
                    changes.insert(subject.version.latest());
                },
                "", -1, true);
            EXPECT_EQ(changes.size(), 3);
            EXPECT_THROW(std::ignore = registry.verifiable("simulated-1"), SubjectLocked);
            EXPECT_EQ(database().run("PRAGMA user_version"), 3);
            EXPECT_EQ(released_rows(), before);
            registry.unlock("simulated-1");
        }
        expect_whole();
    }

    tests::Scratch scratch;
    std::string state = scratch / "state";
};

TEST_F(StoreVersion1, MigratesWhole) {
    expect_to_migrate_whole();
}

TEST_F(StoreVersion1, MigratesWholeFromSchema2) {
    database().script(
        "ALTER TABLE subjects ADD COLUMN history_slot INTEGER NOT NULL DEFAULT 0; "
        "CREATE TABLE histories (slot INTEGER PRIMARY KEY, sealed BLOB NOT NULL); "
        "UPDATE store SET template_version = 0; PRAGMA user_version = 2");
    expect_to_migrate_whole();
}

TEST_F(StoreVersion1, SurvivesAMigrationThatStopsAtEitherStep) {
    database().script("CREATE TRIGGER stop BEFORE UPDATE ON store BEGIN SELECT RAISE(ABORT, 'stop'); END");
    EXPECT_THROW(std::ignore = open(), StoreError);
    EXPECT_EQ(database().run("PRAGMA user_version"), 1);

    database().script(
        "DROP TRIGGER stop; CREATE TRIGGER stop BEFORE UPDATE ON store "
        "WHEN new.template_version > 0 BEGIN SELECT RAISE(ABORT, 'stop'); END");
    EXPECT_THROW(std::ignore = open(), StoreError);
    EXPECT_EQ(database().run("PRAGMA user_version"), 3);

    database().script("DROP TRIGGER stop");
    expect_whole();
}

/// Templates that fail authentication are not extracted again, so these stay in the old layout.
TEST_F(StoreVersion1, OldTemplatesThatAreLeftOverCountAsDamaged) {
    database().script("UPDATE subjects SET threshold = 1 WHERE threshold = 42.5");
    std::ignore = open();
    database().script("UPDATE subjects SET threshold = 42.5 WHERE threshold = 1");
    EXPECT_THAT(open().enrolled("simulated-2 é").hands, testing::IsEmpty());
}

TEST_F(StoreVersion1, TheServiceAsksSystemdForTimeAndThenRecognisesItsSubjects) {
    const tests::DatagramSink manager(scratch / "notify");
    const tests::Daemon service("--camera sim:1 --ppcm 45 --state " + state,
                                "NOTIFY_SOCKET=" + scratch / "notify");
    EXPECT_TRUE(manager.gets("EXTEND_TIMEOUT_USEC="));
    EXPECT_EQ(answer_to(service, "Verify", {{"subject", "simulated-1"}}).at("match"), true);
    EXPECT_EQ(answer_to(service, "Identify").at("subject"), "simulated-1");
}

}  // namespace
}  // namespace handspan::daemon
