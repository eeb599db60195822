#include <gmock/gmock.h>
#include <pwd.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <deque>
#include <memory>
#include <string>
#include <tuple>
#include <vector>

#include "codecs/image_file.h"
#include "daemon/call/limits.h"
#include "tests/daemon/datagram_sink.h"
#include "tests/daemon/watching.h"
#include "tests/support/pictures.h"

namespace handspan::tests {
namespace {

using proto::text_at;
using testing::HasSubstr;

/// A simulator with an empty platen, whose person 1 is enrolled as alice.
class Watched : public testing::Test {
protected:
    void SetUp() override {
        direct(daemon, {{"present", false}});
        ASSERT_EQ(error_of(daemon, "Import", import_of("alice", 1)), "");
    }

    /// A client whose call has the reader until it hangs up.
    [[nodiscard]] std::unique_ptr<proto::varlink::Client> preview() const {
        auto client = std::make_unique<proto::varlink::Client>(daemon.socket(), patience);
        client->send(request("Preview", {}, true));
        EXPECT_TRUE(client->receive().continues);
        return client;
    }

    Scratch scratch;
    Daemon daemon{small_simulator(scratch)};
};

TEST_F(Watched, EachPersonArrivesHasOneResultAndLeaves) {
    WatchClient watch(daemon);
    EXPECT_EQ(watch.next(), "waiting");
    EXPECT_EQ(daemon.status().at("busy"), false);
    EXPECT_TRUE(daemon.status().at("holder").is_null());

    direct(daemon, {{"present", true}, {"fingers_closed", true}});
    EXPECT_EQ(watch.until_hint("spread_fingers"), "arrived ");
    EXPECT_FALSE(watch.last().contains("outline"));
    direct(daemon, {{"fingers_closed", false}});
    EXPECT_EQ(watch.until("result"), "result");
    EXPECT_EQ(watch.last().at("subject"), "alice");
    EXPECT_TRUE(watch.last().at("reason").is_null());

    direct(daemon, {{"person", 2}});
    EXPECT_EQ(watch.until("result"), "left arrived result");
    EXPECT_EQ(watch.last().at("match"), false);
    EXPECT_EQ(watch.last().at("reason"), "nobody_near");

    std::vector<std::string> audited;
    const json::object trail = answer_to(daemon, "Audit");
    for (const json::value& item : trail.at("entries").as_array()) {
        if (const json::object& entry = item.as_object(); entry.at("method") == "Watch") {
            audited.push_back(text_at(entry, "outcome") + " " + text_at(entry, "subject"));
        }
    }
    EXPECT_THAT(audited, testing::ElementsAre("no_match ", "match alice", "unfinished "));
    EXPECT_THAT(daemon.log(), testing::Not(HasSubstr("Watch")));
}

TEST_F(Watched, APersonWhoHasJustEnrolledArrivesAndLeavesWithoutAResult) {
    WatchClient watch(daemon);
    proto::varlink::Client enrolment = daemon.connect();
    ASSERT_EQ(watch.next(), "waiting");
    enrolment.send(request("Enroll", {{"subject", "bob"}}));
    EXPECT_EQ(watch.next(), "paused");
    EXPECT_EQ(watch.last().at("reason"), "busy");
    EXPECT_EQ(watch.last().at("method"), "Enroll");
    EXPECT_EQ(watch.last().at("uid"), ::geteuid());
    direct(daemon, {{"person", 2}, {"present", true}});
    ASSERT_EQ(enrolment.receive().error, "");
    EXPECT_EQ(watch.until_hint("lift_hand"), "waiting arrived ");

    direct(daemon, {{"person", 1}});
    EXPECT_EQ(watch.until("result"), "left arrived result");
    EXPECT_EQ(watch.last().at("subject"), "alice");
}

TEST_F(Watched, APersonWhoseResultIsOutstandingGetsItAfterThePause) {
    WatchClient watch(daemon);
    direct(daemon, {{"present", true}, {"restless", true}});
    ASSERT_EQ(watch.until("arrived"), "waiting arrived");
    {
        const auto holder = preview();
        direct(daemon, {{"restless", false}});
    }
    EXPECT_EQ(watch.until("result"), "paused waiting result");
    std::ignore = preview();
    EXPECT_EQ(watch.until("waiting"), "paused waiting");
    EXPECT_EQ(watch.until_hint("lift_hand"), "");
    direct(daemon, {{"present", false}});
    EXPECT_EQ(watch.until("left"), "left");
}

TEST_F(Watched, BusyStatusAndALatePauseNameTheHolder) {
    const auto holder = preview();
    const passwd* account = ::getpwuid(::geteuid());  // NOLINT(concurrency-mt-unsafe): no other thread asks.
    const json::value user = account != nullptr ? json::value(account->pw_name) : nullptr;
    const json::object expected = {{"method", "Preview"}, {"uid", ::geteuid()}, {"user", user}};
    ASSERT_TRUE(eventually([&] { return daemon.status().at("holder") == expected; }));
    EXPECT_EQ(daemon.status().at("rights"), (json::array{"use", "enroll", "tech"}));
    EXPECT_EQ(error_of(daemon, "Calibrate", {{"steps", json::array()}}), "");

    WatchClient watch(daemon);
    EXPECT_EQ(watch.until("paused"), "waiting paused");
    for (const json::object& reply : {answer_to(daemon, "Capture"), watch.last()}) {
        for (const auto& field : expected) {
            EXPECT_EQ(reply.at(field.key()), field.value());
        }
        EXPECT_THAT(text_at(reply, "message"), HasSubstr("Preview"));
    }
}

TEST_F(Watched, ItResumesAfterAnUnplugAndAReloadAndEndsWithTheService) {
    WatchClient watch(daemon);
    ASSERT_EQ(watch.next(), "waiting");
    direct(daemon, {{"unplugged", true}});
    EXPECT_EQ(watch.next(), "paused");
    EXPECT_EQ(watch.last().at("reason"), "camera");
    EXPECT_EQ(watch.last().at("state"), "absent");
    EXPECT_EQ(error_of(daemon, "Capture"), "CameraUnavailable");
    EXPECT_EQ(watch.until("paused"), "paused");
    EXPECT_EQ(watch.until("paused"), "paused");
    EXPECT_EQ(watch.last().at("reason"), "camera");
    direct(daemon, {{"unplugged", false}});
    EXPECT_EQ(watch.next(), "waiting");

    const Scratch pictures;
    codecs::write_png(pictures / "hand.png", simulated_frame(1));
    scratch.write("a.toml", "camera.source = 'replay:" + pictures / "hand.png" + "'");
    ::kill(daemon.pid(), SIGHUP);
    watch.until("result");
    EXPECT_EQ(watch.last().at("subject"), "alice");
    EXPECT_EQ(watch.last().at("source"), "replay");
    EXPECT_EQ(error_of(daemon, "Simulate"), "MethodNotFound");

    EXPECT_EQ(daemon.stop(SIGTERM), 0);
    watch.until("Stopping");
}

TEST_F(Watched, SeveralClientsEachGetWhatTheyAskedFor) {
    WatchClient drawing(daemon, {{"outline", true}});
    direct(daemon, {{"present", true}});
    ASSERT_EQ(drawing.until_hint("hold_still"), "waiting arrived ");
    EXPECT_EQ(drawing.last().at("outline").as_array().size(), 256);
    EXPECT_EQ(drawing.last().at("frame").at("width"), 640);

    WatchClient first(daemon);
    EXPECT_EQ(first.until("result"), "waiting arrived result");
    WatchClient second(daemon);
    ASSERT_EQ(second.next(), "waiting");
    direct(daemon, {{"person", 2}});
    EXPECT_EQ(first.until("result"), "left arrived result");
    EXPECT_EQ(second.until("result"), "arrived result");
    direct(daemon, {{"present", false}});
    EXPECT_EQ(drawing.until("left"), "left");
    EXPECT_EQ(drawing.until("left"), "arrived left");
}

TEST_F(Watched, AClientThatJoinsGetsNoHintForAHandThatItWasNotToldOf) {
    WatchClient first(daemon);
    direct(daemon, {{"present", true}});
    ASSERT_EQ(first.until_hint("lift_hand"), "waiting arrived result ");
    WatchClient second(daemon);
    ASSERT_EQ(second.next(), "waiting");
    direct(daemon, {{"person", 2}});
    EXPECT_EQ(second.next(), "arrived");
}

TEST_F(Watched, ItNeedsMoreAndHasALimit) {
    const json::object refusal = answer_to(daemon, "Watch");
    EXPECT_EQ(refusal.at("error"), "ExpectedMore");
    EXPECT_THAT(text_at(refusal, "message"), HasSubstr("more"));

    std::deque<WatchClient> clients;
    for (std::size_t i = 0; i < handspan::daemon::limits::watchers; ++i) {
        ASSERT_EQ(clients.emplace_back(daemon).next(), "waiting");
    }
    EXPECT_EQ(WatchClient(daemon).next(), "Busy");
    clients.pop_back();
    EXPECT_TRUE(eventually([&] { return WatchClient(daemon).next() == "waiting"; }));
}

TEST_F(Watched, AClientThatDoesNotReadLosesNoEventButGetsAnError) {
    WatchClient slow(daemon, {});
    ASSERT_EQ(slow.next(), "waiting");
    // Each of these calls is a pause of its own, because the method differs from the one before.
    const std::array<std::string, 2> methods = {"Capture", "Identify"};
    proto::varlink::Client caller = daemon.connect();
    const auto has_ended = [&] {
        const json::object trail = answer_to(daemon, "Audit", {{"limit", 1000}});
        return std::ranges::any_of(trail.at("entries").as_array(), [](const json::value& entry) {
            return entry.at("outcome") == "EventsUnread";
        });
    };
    for (int calls = 0; calls % 200 != 0 || !has_ended(); ++calls) {
        ASSERT_LT(calls, 20000);
        caller.send(request(methods.at(calls % 2), {{"timeout_ms", 1}}));
        ASSERT_EQ(caller.receive().error, "org.handspan.reader.Timeout");
    }
    int pauses = 0;
    for (std::string event = slow.next(); event != "EventsUnread"; event = slow.next()) {
        if (event == "paused") {
            ASSERT_EQ(text_at(slow.last(), "method"), methods.at(pauses++ % 2));
        }
    }
    EXPECT_GT(pauses, 1000);
}

TEST(Watch, TheUndirectedPersonComesAndGoesAndTheWatchdogIsFed) {
    const Scratch scratch;
    const DatagramSink manager(scratch / "notify");
    const Daemon daemon(small_simulator(scratch), "WATCHDOG_USEC=400000 NOTIFY_SOCKET=" + scratch / "notify");
    WatchClient watch(daemon);
    EXPECT_EQ(watch.until("left"), "waiting arrived result left");
    EXPECT_TRUE(manager.gets("WATCHDOG=1", manager.messages("WATCHDOG=1").size() + 10));
    EXPECT_EQ(watch.until("left"), "arrived result left");
}

}  // namespace
}  // namespace handspan::tests
