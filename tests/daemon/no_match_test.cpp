// What a failed search tells the client, and how runs of them are slowed down.
#include <gmock/gmock.h>

#include <chrono>
#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

#include "tests/daemon/samples.h"
#include "tests/daemon/stores.h"
#include "tests/daemon/watching.h"

namespace handspan::tests {
namespace {

using daemon::MatchResult;
using daemon::NoMatchReason;
using daemon::OpenStore;
using std::chrono::seconds;

class Throttled : public testing::Test {
protected:
    /// The delay after each result, for a person who tries again as soon as they may.
    std::vector<std::int64_t> delays_after(const std::vector<bool>& matches) {
        std::vector<std::int64_t> delays;
        for (const bool match : matches) {
            throttle.add_result(match, time);
            delays.push_back((throttle.next_search(seconds(8)) - time) / seconds(1));
            time += seconds(delays.back());
        }
        return delays;
    }

    daemon::SearchThrottle throttle;
    std::chrono::steady_clock::time_point time{std::chrono::hours(1)};
};

TEST_F(Throttled, TheDelayDoublesUpToItsLimit) {
    EXPECT_THAT(delays_after(std::vector(10, false)), testing::ElementsAre(0, 0, 0, 0, 1, 2, 4, 8, 8, 8));
    throttle.add_result(false, time);
    EXPECT_EQ(throttle.next_search(seconds(0)), time);
}

TEST_F(Throttled, AMatchDelaysNobodyAndForgivesOnlyOneFailure) {
    delays_after(std::vector(7, false));
    EXPECT_THAT(delays_after({true, false, true, true, true, true, false}),
                testing::ElementsAre(0, 4, 0, 0, 0, 0, 0));
}

TEST_F(Throttled, EvenALongRunIsSoonForgotten) {
    EXPECT_EQ(delays_after(std::vector(1000, false)).back(), 8);
    time += std::chrono::minutes(8);
    EXPECT_EQ(delays_after({false}).back(), 0);
}

auto visible_part_of(const MatchResult& result) {
    return std::tuple(result.match, result.subject, result.comparison.score, result.comparison.shape_only,
                      result.comparison.skin_pattern, result.threshold, result.history_entry.has_value());
}

TEST(NoMatch, NothingButTheReasonDependsOnALockedSubject) {
    const config::Settings settings = {.matching = {.max_failures = 1}};
    const Scratch state;
    const Scratch other_state;
    OpenStore kiosk(state / "", settings);
    OpenStore other(other_state / "", settings);
    // The two stores differ only in the locked subjects' hands and thresholds.
    for (auto [one, alice, threshold] : {std::tuple(&kiosk, 1, 35), {&other, 4, 50}}) {
        one->enroller.enroll({"alice", simulated_record(alice), {threshold}});
        one->enroller.enroll({"twin", simulated_record(alice + 10)});
        one->enroller.enroll({"bob", simulated_record(2)});
        ASSERT_FALSE(one->matcher.verify("alice", simulated_sample(3, 1)).match);
        ASSERT_FALSE(one->matcher.verify("twin", simulated_sample(3, 1)).match);
    }
    for (const std::uint32_t person : {1, 4, 5, 6, 7, 8, 11}) {
        const matching::Sample probe = simulated_sample(person, 2);
        const MatchResult result = kiosk.matcher.identify(probe);
        EXPECT_EQ(visible_part_of(result), visible_part_of(other.matcher.identify(probe))) << person;
        EXPECT_EQ(result.reason,
                  person == 1 || person == 11 ? NoMatchReason::locked : NoMatchReason::nobody_near)
            << person;
    }
    EXPECT_EQ(kiosk.matcher.identify(simulated_sample(2, 2)).subject, "bob");
}

TEST(NoMatch, TwoSubjectsWithOneHandAreTooClose) {
    const Scratch scratch;
    const Daemon service(small_simulator(scratch, "enroll.duplicates = 'allow'"));
    ASSERT_EQ(error_of(service, "Import", import_of("alice", 1)), "");
    ASSERT_EQ(error_of(service, "Import", import_of("twin", 1)), "");
    const json::object reply = answer_to(service, "Identify");
    EXPECT_EQ(reply.at("reason"), "too_close");
    EXPECT_TRUE(reply.at("subject").is_null());
}

TEST(NoMatch, ARunOfFailuresDelaysWatchAndIdentifyOnAnyConnection) {
    const Scratch scratch;
    const Daemon service(small_simulator(scratch, "match.max_search_delay_s = 2"));
    ASSERT_EQ(error_of(service, "Import", import_of("alice", 2)), "");
    json::object waiting;
    const auto identify = [&] {
        waiting.clear();
        return answer_to(service, "Identify", {}, [&](const json::object& progress) {
            waiting = progress.at("hint") == "wait" ? progress : waiting;
        });
    };
    for (int failures = 0; failures < daemon::SearchThrottle::first_delayed_failure; ++failures) {
        EXPECT_EQ(identify().at("reason"), "nobody_near");
        EXPECT_TRUE(waiting.empty());
    }
    // A slow machine may miss a short delay. It then fails again, which brings another.
    ASSERT_TRUE(eventually([&] { return identify().at("match") == false && !waiting.empty(); }));
    EXPECT_EQ(waiting.at("retry_after_s"), 1);

    WatchClient watch(service);
    watch.until_hint("wait");
    EXPECT_THAT(watch.last().at("retry_after_s").as_int64(), testing::AnyOf(1, 2));
    direct(service, {{"person", 2}, {"present", true}});
    EXPECT_TRUE(eventually([&] {
        watch.until("result");
        return watch.last().at("subject") == "alice";
    }));
}

}  // namespace
}  // namespace handspan::tests
