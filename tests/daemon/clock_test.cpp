#include <gmock/gmock.h>

#include <chrono>
#include <tuple>

#include "daemon/recognition/failure_tracker.h"
#include "daemon/technician/store_checks.h"
#include "tests/daemon/stores.h"
#include "tests/support/records.h"
#include "tests/support/scratch.h"

namespace handspan::daemon {
namespace {

using namespace std::chrono_literals;

TEST(FailureTracker, IgnoresChangesOfTheWallClock) {
    const Instant start;
    const Subject subject = {.id = "alice", .failures = {5, start.wall}};
    FailureTracker tracker;
    tracker.set(subject.id, 5, subject.failures, start);
    for (const Time wall : {Time(), start.wall - 1h, start.wall + 1h}) {
        const FailureTracker::Count count = tracker.count_of(subject, {wall, start.monotonic + 10s});
        EXPECT_EQ(count.failures, 5);
        EXPECT_EQ(count.since_last, 10s);
    }
}

TEST(FailureTracker, TimesFailuresFromTheFutureFromWhenItFirstSeesThem) {
    const Instant boot = {.wall = Time(20s)};
    const Subject subject = {.id = "alice", .failures = {5, now()}};
    FailureTracker tracker;
    EXPECT_EQ(tracker.count_of(subject, boot).since_last, 0s);
    EXPECT_EQ(tracker.count_of(subject, {boot.wall + 400s, boot.monotonic + 400s}).since_last, 400s);
}

TEST(Lock, OutlastsARestartWithTheClockSetBack) {
    const tests::Scratch scratch;
    const config::Settings settings = {.matching = {.max_failures = 1, .lockout = 1h}};
    {
        OpenStore kiosk(scratch / "state", settings);
        kiosk.enroller.enroll({"alice", tests::simulated_record(1)});
        ASSERT_FALSE(
            kiosk.matcher.verify("alice", {matching::templates_in(tests::simulated_record(2)).at(0)}).match);
    }
    // To the service, a stored time that moves ahead is the same as a clock that moves back.
    Database(scratch / "state/handspan.db").script("UPDATE subjects SET last_failure = last_failure + 86400");
    OpenStore kiosk(scratch / "state", settings);
    EXPECT_EQ(tests::refusal_of([&] { std::ignore = kiosk.matcher.verifiable("alice"); }), "Locked");
    EXPECT_LE(kiosk.locks.locked_for(tests::enrolled(kiosk, "alice")), 1h);
    EXPECT_EQ(store_findings(kiosk, "/", false).back().at("state"), "warning") << "the clock's finding";
}

TEST(ClockFinding, NoticesAClockThatIsUnsetOrBehindTheStore) {
    const tests::Scratch scratch;
    Time wall;
    OpenStore kiosk(scratch / "state", {}, [&] { return TrustedClock::Reading{wall}; });
    kiosk.enroller.enroll({"alice", tests::simulated_record(1)});
    const auto state_at = [&](Time time) {
        wall = time;
        const json::array findings = store_findings(kiosk, "/", false);
        EXPECT_EQ(findings.back().at("name"), "clock");
        return findings.back().at("state");
    };
    EXPECT_EQ(state_at(now() - 5s), "ok");
    EXPECT_EQ(state_at(now() - 1h), "warning");
    EXPECT_EQ(state_at(Time(20s)), "failed");
}

}  // namespace
}  // namespace handspan::daemon
