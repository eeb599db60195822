#include <gmock/gmock.h>

#include <boost/json/serialize.hpp>
#include <cstddef>
#include <list>
#include <map>
#include <memory>
#include <string>

#include "daemon/call/limits.h"
#include "daemon/socket/connection_quota.h"
#include "daemon/system/rate_limiter.h"
#include "tests/daemon/calls.h"
#include "tests/support/crowd.h"
#include "tests/support/footprint.h"

namespace handspan::tests {
namespace {

namespace limits = daemon::limits;
using proto::varlink::Client;
using testing::HasSubstr;

std::string status_with(const std::string& value) {
    return R"({"method":"org.handspan.reader.Status","parameters":{"a":)" + value + "}}" + '\0';
}

std::string nested(std::size_t depth) {
    return std::string(depth - 2, '[') + std::string(depth - 2, ']');
}

TEST(Limits, AMessageAtALimitIsReadAndOnePastItIsRefusedWithTheCause) {
    const Daemon daemon("--camera sim");
    const auto text_of = [](std::size_t size) { return '"' + std::string(size, 'a') + '"'; };
    const std::size_t room = limits::request_size + 1 - status_with(text_of(0)).size();
    for (const std::string& value : {nested(16), text_of(room)}) {
        EXPECT_EQ(first_reply(daemon, status_with(value)).error, "org.varlink.service.InvalidParameter");
    }
    const std::string many = json::serialize(json::array(proto::varlink::max_request_commas + 1, 0));
    for (const auto& [value, cause] : std::map<std::string, std::string>{{nested(17), "deep"},
                                                                         {text_of(room + 1), "longer"},
                                                                         {many, "4096"},
                                                                         {"\"\xFF\"", "JSON"},
                                                                         {"hello", "JSON"}}) {
        const proto::varlink::Reply reply = first_reply(daemon, status_with(value));
        EXPECT_EQ(reply.error, "org.handspan.reader.BadMessage");
        EXPECT_THAT(proto::text_at(reply.parameters, "message"), HasSubstr(cause));
    }
}

TEST(Limits, TheConnectionPastAUsersShareIsToldBusyUntilOneCloses) {
    const Daemon daemon("--camera sim");
    std::list<Client> clients;
    ASSERT_TRUE(eventually([&] {
        try {
            while (clients.size() < limits::connections_per_user) {
                clients.emplace_back(daemon.socket(), patience).info();
            }
        } catch (const proto::varlink::Error&) {
            // The connection with which Daemon waited for the start may not have been closed yet.
            clients.pop_back();
        }
        return clients.size() == limits::connections_per_user;
    }));
    EXPECT_THAT(proto::text_at(daemon.connect().receive().parameters, "message"),
                HasSubstr("768 connections"));
    EXPECT_EQ(error_of(daemon, "Status"), "Busy");
    clients.pop_back();
    EXPECT_TRUE(eventually([&] { return error_of(daemon, "Status").empty(); }));
}

TEST(Limits, AMessageThatTricklesInAndAReplyThatIsNotReadRunOutOfTime) {
    const Daemon daemon("--camera sim");
    const std::ptrdiff_t descriptors = footprint_of(daemon.pid()).descriptors;
    Client deaf = daemon.connect();
    for (int i = 0; i < 200; ++i) {
        deaf.send(serialise(proto::varlink::Request{"org.varlink.service.GetInterfaceDescription",
                                                    {{"interface", "org.handspan.reader"}}}));
    }
    EXPECT_THAT(proto::text_at(first_reply(daemon, "{").parameters, "message"), HasSubstr("10 s"));
    EXPECT_TRUE(eventually([&] { return footprint_of(daemon.pid()).descriptors <= descriptors; }));
}

TEST(Limits, ACrowdOfBadClientsStopsNobodyAndLeavesNothingBehind) {
    const Daemon daemon("--camera sim --ppcm 45");
    const std::ptrdiff_t descriptors = footprint_of(daemon.pid()).descriptors;
    {
        const Crowd crowd(daemon.socket(), 210);
        EXPECT_GT(footprint_of(daemon.pid()).descriptors, descriptors + 50);
        EXPECT_EQ(error_of(daemon, "Import", import_of("a", 1)), "");
        // A Verify call from the crowd may have the reader for a moment.
        EXPECT_TRUE(eventually([&] { return answer_to(daemon, "Capture").contains("record"); }));
        EXPECT_TRUE(eventually([&] { return daemon.status().at("source") == "sim" && crowd.rounds() >= 2; }));
    }
    EXPECT_TRUE(eventually([&] { return footprint_of(daemon.pid()).descriptors <= descriptors; }));
}

TEST(Limits, AbandonedCapturesFailNoOtherAndLeaveNoDescriptor) {
    const Scratch scratch;
    const Daemon daemon("--camera sim --config " +
                        scratch.write("a.toml", "capture.steady_frames = 2\nsimulator.size = '640x480'"));
    const std::ptrdiff_t descriptors = footprint_of(daemon.pid()).descriptors;
    capture_and_abandon(daemon, 31);
    EXPECT_TRUE(eventually([&] { return footprint_of(daemon.pid()).descriptors <= descriptors; }));
}

/// Takes reservations for the user until the quota refuses, and returns how many it got.
std::size_t fill(daemon::ConnectionQuota& quota,
                 std::list<std::unique_ptr<daemon::ConnectionQuota::Reservation>>& taken, uid_t user,
                 bool is_unauthorised) {
    const std::size_t before = taken.size();
    try {
        while (taken.size() < 10000) {
            taken.push_back(quota.take(user, is_unauthorised));
        }
    } catch (const proto::varlink::Error& error) {
        EXPECT_THAT(error.what(), HasSubstr("Busy"));
    }
    return taken.size() - before;
}

TEST(ConnectionQuota, UnauthorisedUsersTogetherLeaveRoomForTheGroups) {
    const auto quota = std::make_shared<daemon::ConnectionQuota>(limits::connections);
    std::list<std::unique_ptr<daemon::ConnectionQuota::Reservation>> taken;
    EXPECT_EQ(fill(*quota, taken, 1, true), 64);
    for (uid_t user = 2; user < 40; ++user) {
        fill(*quota, taken, user, true);
    }
    EXPECT_EQ(taken.size(), 512);
    EXPECT_EQ(fill(*quota, taken, 100, false), 768);
    EXPECT_EQ(fill(*quota, taken, 101, false), 768);
    EXPECT_EQ(fill(*quota, taken, 102, false), 0);
    taken.clear();
    EXPECT_EQ(fill(*quota, taken, 1, true), 64);
}

TEST(ConnectionQuota, LargeMessagesCountAgainstTheirOwnUserOnly) {
    const auto quota = std::make_shared<daemon::ConnectionQuota>(limits::connections);
    auto greedy = quota->take(1, false);
    const auto second = quota->take(1, false);
    EXPECT_TRUE(greedy->hold(limits::large_message_allowance));
    EXPECT_FALSE(second->hold(limits::small_message_size + 1));
    EXPECT_TRUE(second->hold(limits::small_message_size));
    EXPECT_TRUE(quota->take(2, false)->hold(limits::request_size));
    greedy.reset();
    EXPECT_TRUE(second->hold(limits::request_size));
}

TEST(RateLimiter, CountsWhatItLeavesOutAndRecovers) {
    daemon::RateLimiter limiter(2);
    const auto start = daemon::RateLimiter::Clock::now();
    for (const bool expected : {true, true, false, false, false}) {
        EXPECT_EQ(limiter.admits(start), expected);
    }
    EXPECT_TRUE(limiter.admits(start + daemon::RateLimiter::period));
    EXPECT_EQ(limiter.take_dropped(), 3);
    EXPECT_EQ(limiter.take_dropped(), 0);
}

}  // namespace
}  // namespace handspan::tests
