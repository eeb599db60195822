// Recent placements and scores in the store.
#include <gmock/gmock.h>

#include <chrono>
#include <cstddef>
#include <string>

#include "daemon/store/subject/template_format.h"
#include "tests/daemon/calls.h"
#include "tests/daemon/samples.h"
#include "tests/daemon/stores.h"
#include "tests/support/scratch.h"

namespace handspan::daemon {
namespace {

class StoredHistory : public testing::Test {
protected:
    StoredHistory() {
        kiosk.enroller.enroll({"alice", tests::simulated_record(1)});
        kiosk.enroller.enroll({"bob", tests::simulated_record(2)});
    }

    MatchResult verify(const matching::Sample& sample) {
        MatchResult result = kiosk.matcher.verify("alice", sample);
        kiosk.recorder.save();
        return result;
    }

    void fill_history() {
        for (std::size_t i = 0; i < matching::max_recent_placements; ++i) {
            verify(later);
        }
        ASSERT_EQ(history().placements.size(), matching::max_recent_placements);
    }

    [[nodiscard]] matching::HandHistory history(const std::string& id = "alice") const {
        return kiosk.store.read().subjects.history_of(kiosk.store.read().subjects.find(id))[0];
    }

    /// A piece of the sealed history as it is stored now.
    [[nodiscard]] std::string sealed_piece() const {
        const Database database(file);
        Statement row = database.query("SELECT sealed FROM histories JOIN subjects ON slot = history_slot");
        return row.step() ? row.text(0).substr(100, 32) : "";
    }

    [[nodiscard]] bool is_stored(const std::string& piece) const {
        return (tests::contents(file) + tests::contents(file + "-wal")).find(piece) != std::string::npos;
    }

    tests::Scratch scratch;
    std::string file = scratch / "state/handspan.db";
    OpenStore kiosk{scratch / "state", {}};
    matching::Sample later = tests::simulated_sample(1, 2);
};

TEST_F(StoredHistory, RaisesScoresAndLeavesTheEnrolmentAsItWas) {
    // The hand has swollen, so that the enrolment no longer fits it closely.
    for (auto& width : later.measures.widths) {
        width += 200;
    }
    Database(file).script("UPDATE subjects SET changed = 7");
    const Subject before = tests::enrolled(kiosk, "alice");
    const double first_score = kiosk.matcher.identify(later).comparison.score;
    fill_history();
    EXPECT_GT(OpenStore(scratch / "state", {}).matcher.verify("alice", later).comparison.score, first_score);
    EXPECT_GT(kiosk.matcher.identify(later).comparison.score, first_score);
    EXPECT_TRUE(kiosk.matcher.identify(later).history_entry);

    const Subject after = tests::enrolled(kiosk, "alice");
    EXPECT_EQ(after.revision, before.revision);
    EXPECT_EQ(after.changed, before.changed);
    EXPECT_EQ(after.hands, before.hands);
    EXPECT_EQ(kiosk.store.read().subjects.record_of(after), tests::simulated_record(1));
}

TEST_F(StoredHistory, TakesNothingFromAFailureOrForAReplacedEnrolment) {
    EXPECT_FALSE(verify(tests::simulated_sample(2, 2)).history_entry);
    const MatchResult overtaken = kiosk.matcher.verify("alice", later);
    ASSERT_TRUE(overtaken.history_entry);
    kiosk.enroller.enroll({.id = "alice", .record = tests::simulated_record(3), .replace = true});
    kiosk.recorder.save();
    EXPECT_EQ(history(), matching::HandHistory());
}

TEST_F(StoredHistory, IsErasedByAReplacementAndByDeletionButNotByANewThreshold) {
    for (const bool replaces : {true, false}) {
        verify(later);
        const std::string older = sealed_piece();
        fill_history();
        const std::string newest = sealed_piece();
        adjust_subject(kiosk.store, "alice", {.threshold = 31}, false);
        ASSERT_TRUE(is_stored(newest));
        EXPECT_FALSE(history().placements.empty());
        if (replaces) {
            kiosk.enroller.enroll({.id = "alice", .record = tests::simulated_record(1), .replace = true});
        } else {
            delete_subject(kiosk.store, "alice");
        }
        EXPECT_FALSE(is_stored(older) || is_stored(newest));
        EXPECT_EQ(history(), matching::HandHistory());
    }
}

TEST_F(StoredHistory, IsSealedAndBoundToItsSubject) {
    fill_history();
    const Bytes plain = packed(matching::Templates{later.measures});
    EXPECT_FALSE(is_stored({plain.begin() + 40, plain.begin() + 72}));
    Database(file).script("UPDATE subjects SET history_slot = (SELECT max(history_slot) FROM subjects)");
    EXPECT_EQ(history("bob"), matching::HandHistory());
    EXPECT_TRUE(kiosk.matcher.verify("bob", tests::simulated_sample(2, 2)).match);
}

TEST_F(StoredHistory, LosesItsPlacementsAndKeepsItsScoresWhenAdaptationIsTurnedOff) {
    const double first_score = verify(later).comparison.score;
    fill_history();
    const std::string piece = sealed_piece();
    kiosk.configure({.matching = {.adapt = false}});
    EXPECT_FALSE(is_stored(piece));
    EXPECT_EQ(verify(later).comparison.score, first_score);
    EXPECT_THAT(history().placements, testing::IsEmpty());
    EXPECT_EQ(history().latest_scores.size(), matching::tracked_scores);
}

TEST_F(StoredHistory, IsDroppedWhenTheTemplatesAreExtractedAgain) {
    fill_history();
    const std::string piece = sealed_piece();
    Database(file).script("UPDATE store SET template_version = 2");
    EXPECT_EQ(tests::enrolled(OpenStore(scratch / "state", {}), "alice").history_slot, BlobTable::none);
    EXPECT_FALSE(is_stored(piece));
}

TEST_F(StoredHistory, AFailedWriteChangesNothingAndFailsNoMatch) {
    verify(later);
    const matching::HandHistory before = history();
    Database(file).script(
        "CREATE TRIGGER refuse BEFORE UPDATE ON subjects BEGIN SELECT RAISE(ABORT, 'no'); END");
    EXPECT_TRUE(verify(later).match);
    EXPECT_EQ(history(), before);
}

TEST(HistoryOfTheService, GrowsWithVerifyAndIdentify) {
    const tests::Scratch scratch;
    {
        const tests::Daemon service("--camera sim:1 --ppcm 45 --state " + scratch / "state");
        ASSERT_EQ(error_of(service, "Enroll", {{"subject", "alice"}}), "");
        EXPECT_EQ(answer_to(service, "Verify", {{"subject", "alice"}}).at("match"), true);
        EXPECT_EQ(answer_to(service, "Identify").at("match"), true);
    }
    const OpenStore kiosk(scratch / "state", {});
    EXPECT_EQ(kiosk.store.read().subjects.history_of(tests::enrolled(kiosk, "alice"))[0].placements.size(),
              2);
}

TEST(TemplateFormat, KeepsEverythingAndSkipsUnknownSections) {
    const matching::Templates hands = {{{.size = -5}}, {{.left = 1, .thickness = 9}}};
    const History history = {
        {{{{hands[0], Time(std::chrono::seconds(77))}}, {31.5}, {200, 40.1}}, {{{hands[1]}}}}};
    EXPECT_EQ(unpacked_history(packed(history)), history);
    Bytes blob = packed(hands);
    append(blob, Bytes{99, 0, 8, 0});
    blob.resize(blob.size() + 2048);
    EXPECT_EQ(unpacked_templates(blob), hands);
}

TEST(TemplateFormat, RefusesAnotherVersionOrLayoutAndACutBlob) {
    const Bytes blob = packed(matching::Templates(2));
    Bytes older = blob;
    --older.at(5);
    for (const Bytes& refused :
         {older, Bytes(2 * sizeof(matching::TemplateRow)), Bytes(blob.begin(), blob.end() - 1),
          Bytes(blob.begin(), blob.begin() + 8), Bytes()}) {
        EXPECT_THAT(unpacked_templates(refused), testing::IsEmpty());
    }
}

}  // namespace
}  // namespace handspan::daemon
