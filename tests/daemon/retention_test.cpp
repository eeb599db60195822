#include <gmock/gmock.h>

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <random>
#include <string>
#include <tuple>
#include <vector>

#include "daemon/store/registry.h"
#include "daemon/store/subject_errors.h"
#include "daemon/technician/store_checks.h"
#include "tests/support/process.h"
#include "tests/support/records.h"
#include "tests/support/scratch.h"

namespace handspan::daemon {
namespace {

using namespace std::chrono_literals;
using std::chrono::days;
using testing::ElementsAre;
using testing::IsEmpty;

/// A store whose clocks the test sets. `true_time` is what a right clock would show.
class KioskWithClock : public testing::Test {
protected:
    KioskWithClock() {
        settings.duplicates = config::Duplicates::allow;
        settings.unused_days = 30;
        start();
    }

    void start() {
        since_boot = 20s;
        registry = std::make_unique<Registry>(
            state, settings, [this] { return RetentionClock::Reading{true_time + error, since_boot}; });
        erase_due();
    }
    void switch_off_for(std::chrono::seconds span) {
        registry.reset();
        true_time += span;
        start();
    }
    void run_for(std::chrono::seconds span) {
        true_time += span;
        since_boot += span;
        erase_due();
    }
    void erase_due() {
        while (registry->erase_due(fleet) > 0) {
        }
    }
    void confirm() {
        registry->retention().clock().confirm();
        erase_due();
    }

    void enroll(const std::string& id, std::optional<Time> expires = {}) {
        registry->enroll({id, record, {.expires = expires}, true});
    }
    void use(const std::string& id) {
        ASSERT_TRUE(registry->verify(id, hand).match);
        registry->save_uses();
    }

    [[nodiscard]] std::vector<std::string> ids() const {
        std::vector<std::string> all;
        registry->subjects().for_each([&](const Subject& subject) { all.push_back(subject.id); });
        return all;
    }
    [[nodiscard]] json::value doctor() const {
        return retention_finding(registry->retention(), fleet).at("state");
    }

    tests::Scratch scratch;
    std::string state = scratch / "state";
    config::Settings settings;
    Bytes record = tests::simulated_record(1);
    matching::Sample hand = {matching::templates_in(tests::simulated_record(1, 2)).at(0)};
    Time true_time = std::chrono::sys_days(std::chrono::year(2030) / 6 / 1);
    std::chrono::seconds error{};
    std::chrono::seconds since_boot{};
    FleetStatus fleet;
    std::unique_ptr<Registry> registry;
};

using Expiry = KioskWithClock;
using Disuse = KioskWithClock;
using WrongClock = KioskWithClock;
using FleetRetention = KioskWithClock;

TEST_F(Expiry, RefusesAtOnceAndThenErasesWithAnAuditEntry) {
    enroll("alice", true_time + 1h);
    registry->enroll({"bob", tests::simulated_record(2)});
    run_for(1h - 1s);
    use("alice");
    true_time += 1s;
    since_boot += 1s;
    EXPECT_THROW(registry->verify("alice", hand), SubjectExpired);
    const Registry::MatchResult refused = registry->identify(hand);
    EXPECT_FALSE(refused.match);
    EXPECT_EQ(refused.reason, NoMatchReason::expired);
    EXPECT_EQ(refused.subject, "");

    erase_due();
    EXPECT_THAT(ids(), ElementsAre("bob"));
    EXPECT_EQ(registry->identify(hand).comparison.score, refused.comparison.score) << "it was bob's score";
    const AuditEntry entry = registry->audit().page(INT64_MAX, 9, "").at(0);
    EXPECT_EQ(std::tie(entry.method, entry.subject, entry.outcome),
              std::tuple("Retention", "alice", "expired"));
}

TEST_F(Expiry, IsNeitherSetNorKeptInThePast) {
    EXPECT_THROW(enroll("alice", true_time), RefusedParameter);
    registry->enroll({"alice", record, {.consent = "form 7", .expires = true_time + 1h}});
    enroll("alice");
    EXPECT_EQ(registry->enrolled("alice").terms, (Terms{.consent = "form 7", .expires = true_time + 1h}));
    true_time += 1h;
    since_boot += 1h;
    EXPECT_THROW(enroll("alice"), RefusedParameter);
    enroll("alice", TermsChange::never);
    erase_due();
    EXPECT_EQ(registry->enrolled("alice").terms, Terms{.consent = "form 7"});
}

TEST_F(Disuse, CountsFromTheLastMatchOrEnrolment) {
    settings.matching.adapt = false;
    registry->configure(settings);
    for (const char* id : {"failed", "replaced", "unused", "verified"}) {
        enroll(id);
    }
    registry->enroll({"identified", tests::simulated_record(2)});
    run_for(days(20));
    use("verified");
    enroll("replaced");
    ASSERT_FALSE(
        registry->verify("failed", {matching::templates_in(tests::simulated_record(3)).at(0)}).match);
    // Its time is not saved here, as if the disk were full. The pass saves it first.
    ASSERT_TRUE(registry->identify({matching::templates_in(tests::simulated_record(2, 2)).at(0)}).match);
    run_for(days(10));
    EXPECT_EQ(ids().size(), 5);
    EXPECT_THAT(registry->retention().due(30, "", 9), IsEmpty());
    EXPECT_EQ(registry->retention().due(20, "", 9).size(), 2);
    EXPECT_EQ(registry->retention().due(20, "failed", 9).at(0).id, "unused");
    run_for(3h);
    EXPECT_THAT(ids(), ElementsAre("identified", "replaced", "verified"));
}

TEST_F(Disuse, IsOffByDefault) {
    registry->configure({});
    enroll("alice");
    EXPECT_FALSE(registry->retention().is_in_use());
    run_for(days(9000));
    EXPECT_THAT(ids(), ElementsAre("alice"));
}

TEST_F(Disuse, ErasesInBatchesAndWritesNothingWhenNobodyIsDue) {
    for (int i = 0; i < 40; ++i) {
        enroll(std::to_string(i));
    }
    const std::string log = tests::contents(state + "/handspan.db-wal");
    run_for(1min);
    EXPECT_TRUE(tests::contents(state + "/handspan.db-wal") == log);
    true_time += days(31);
    since_boot += days(31);
    EXPECT_EQ(registry->erase_due(fleet), 32);
    erase_due();
    EXPECT_THAT(ids(), IsEmpty());
    EXPECT_EQ(std::filesystem::file_size(state + "/handspan.db-wal"), 0);
}

TEST_F(Disuse, AKioskThatIsOffEachNightIsOnlyHoursLate) {
    enroll("alice");
    for (int day = 0; day < 31; ++day) {
        EXPECT_THAT(ids(), ElementsAre("alice"));
        run_for(10h);
        switch_off_for(14h);
    }
    EXPECT_THAT(ids(), IsEmpty());
    EXPECT_EQ(doctor(), "ok");
}

TEST_F(WrongClock, AJumpAheadErasesNobodyUntilItIsConfirmed) {
    enroll("expiring", true_time + days(2));
    enroll("regular");
    error = days(400);
    run_for(1min);
    switch_off_for(1min);
    EXPECT_EQ(ids().size(), 2);
    EXPECT_EQ(doctor(), "warning");
    confirm();
    EXPECT_THAT(ids(), ElementsAre("regular")) << "time in doubt does not count as disuse";
    EXPECT_EQ(doctor(), "ok");
    run_for(days(31));
    EXPECT_THAT(ids(), IsEmpty());
}

TEST_F(WrongClock, ATimeFromAClockThatWasAheadDoesNotKeepAnyoneForEver) {
    error = days(4000);
    enroll("alice");
    error = 0s;
    run_for(1min);
    EXPECT_EQ(doctor(), "ok");
    run_for(days(31));
    EXPECT_THAT(ids(), IsEmpty());
}

TEST_F(WrongClock, ABootIn1970MakesNobodyLookUnusedAndRevivesNobody) {
    enroll("regular");
    enroll("expiring", true_time + days(29) + 1h);
    run_for(days(29));
    error = -true_time.time_since_epoch();
    switch_off_for(1min);
    enroll("new");
    use("regular");
    run_for(2h);
    EXPECT_THROW(registry->verify("expiring", hand), SubjectExpired);
    error = 0s;
    run_for(days(29));
    EXPECT_THAT(ids(), ElementsAre("new", "regular"));
}

TEST_F(WrongClock, AFirstStartIn1970MakesNobodyLookUnused) {
    state = scratch / "other";
    error = -true_time.time_since_epoch();
    switch_off_for(0s);
    enroll("alice");
    error = 0s;
    run_for(days(29));
    confirm();
    EXPECT_THAT(ids(), ElementsAre("alice"));
    run_for(days(2));
    EXPECT_THAT(ids(), IsEmpty());
}

TEST_F(WrongClock, AnOldBackupErasesNobodyWhoMayHaveBeenSeenSince) {
    enroll("alice");
    registry.reset();
    std::filesystem::copy(state, scratch / "backup");
    state = scratch / "backup";
    switch_off_for(days(200));
    EXPECT_EQ(doctor(), "warning");
    EXPECT_THAT(registry->retention().due(30, "", 9), IsEmpty());
    confirm();
    run_for(days(29));
    EXPECT_THAT(ids(), ElementsAre("alice"));
}

/// The clock jumps at will while the service runs. While it is stopped, it may go back by any amount or ahead
/// by more than four days. Two smaller jumps ahead during stops cannot be told from two weekends.
TEST_F(WrongClock, RandomJumpsEraseNobodyEarly) {
    const int rounds = tests::soak_length("HANDSPAN_CLOCK_ROUNDS", 3);
    for (int seed = 0; seed < rounds; ++seed) {
        SCOPED_TRACE(seed);
        std::mt19937 random(seed);
        const auto up_to = [&](std::chrono::seconds most) {
            return std::chrono::seconds(random() % most.count());
        };
        const auto any_span = [&] { return up_to(std::chrono::seconds(4L << (random() % 29))); };
        std::filesystem::remove_all(state = scratch / std::to_string(seed % 2));
        error = 0s;
        switch_off_for(0s);
        std::map<std::string, Time> due;
        for (int step = 0; step < 120; ++step) {
            const std::string id = std::to_string(random() % 12);
            const auto action = random() % 8;
            if (action < 2 && !due.contains(id)) {
                const Time expires = registry->retention().clock().latest() + 1h + up_to(days(40));
                enroll(id, expires);
                due[id] = std::min(expires, true_time + days(30));
            } else if (action == 2) {
                error = random() % 2 == 0 ? any_span() : -any_span();
            } else if (action == 3) {
                error += random() % 2 == 0 ? days(4) + 1s + any_span() : -any_span();
                switch_off_for(0s);
            } else if (action == 4) {
                switch_off_for(up_to(days(7)));
            } else if (action == 5 && random() % 3 == 0) {
                error = 0s;
                confirm();
            }
            run_for(up_to(days(2)));
            std::erase_if(due, [&](const auto& entry) {
                const bool is_erased = registry->subjects().find(entry.first).deleted;
                EXPECT_TRUE(!is_erased || true_time >= entry.second) << "step " << step;
                return is_erased;
            });
        }
        error = 0s;
        confirm();
        run_for(days(33));
        EXPECT_THAT(ids(), IsEmpty()) << "a confirmed clock erases everyone in the end";
    }
}

TEST_F(WrongClock, OneSmallJumpDuringAStopErasesNobodyEarly) {
    enroll("alice", true_time + 1h);
    error = days(3);
    switch_off_for(1min);
    run_for(58min);
    EXPECT_THAT(ids(), ElementsAre("alice"));
}

TEST_F(FleetRetention, AMemberErasesOnlyWhenItHasCaughtUpAndItsClockAgrees) {
    enroll("alice", true_time + days(10));
    fleet = {.is_member = true};
    switch_off_for(days(20));
    for (const FleetStatus& status :
         {FleetStatus{.is_member = true, .since_caught_up = 2min, .clock_offset = 0s},
          FleetStatus{.is_member = true, .since_caught_up = 1s, .clock_offset = 1h}}) {
        fleet = status;
        run_for(days(11));
        EXPECT_THAT(ids(), ElementsAre("alice"));
        EXPECT_EQ(doctor(), "warning");
    }
    fleet.clock_offset = 1s;
    erase_due();
    EXPECT_THAT(ids(), IsEmpty());
    EXPECT_EQ(doctor(), "ok");
}

TEST_F(FleetRetention, ADatabaseWhoseClockJumpsAlongConfirmsNothing) {
    enroll("alice", true_time + days(10));
    fleet = {.is_member = true, .since_caught_up = 1s, .clock_offset = 0s};
    run_for(1min);
    error = days(400);
    run_for(1min);
    switch_off_for(1min);
    EXPECT_THAT(ids(), ElementsAre("alice"));
    EXPECT_EQ(doctor(), "warning");
}

}  // namespace
}  // namespace handspan::daemon
