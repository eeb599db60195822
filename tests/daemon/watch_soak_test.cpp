#include <gmock/gmock.h>

#include <boost/algorithm/string/erase.hpp>
#include <csignal>
#include <cstdint>
#include <iostream>
#include <string>
#include <tuple>

#include "tests/daemon/watching.h"
#include "tests/support/footprint.h"

namespace handspan::tests {
namespace {

WatchClient watch_empty_platen(const Daemon& daemon) {
    direct(daemon, {{"present", false}});
    return WatchClient(daemon);
}

/// Leads enrolled people past the reader, one after another, while one client watches.
class WatchSoak : public testing::Test {
protected:
    enum class Interruption : std::uint8_t { preview, unplug, reload, hang_up, capture, none };
    static constexpr int interruption_kinds = 5;

    void interrupt(Interruption interruption) {
        if (interruption == Interruption::preview) {
            daemon.connect().call("Preview", {{"duration_ms", 100}});
        } else if (interruption == Interruption::unplug) {
            direct(daemon, {{"unplugged", true}});
            events += watch.until("paused") + " ";
            direct(daemon, {{"unplugged", false}});
        } else if (interruption == Interruption::reload) {
            const std::size_t log_size = daemon.log().size();
            ::kill(daemon.pid(), SIGHUP);
            EXPECT_TRUE(
                eventually([&] { return daemon.log().find("reloaded", log_size) != std::string::npos; }));
        } else if (interruption == Interruption::hang_up) {
            proto::varlink::Client client = daemon.connect();
            client.send(request("Preview", {}, true));
            std::ignore = client.receive();
        }
    }

    /// The interruption races with the hand's arrival. Only a capture comes later, because it takes the hand.
    void visit(int person, Interruption interruption) {
        events.clear();
        direct(daemon, {{"person", person}, {"present", true}});
        interrupt(interruption);
        if (events.find("result") == std::string::npos) {
            events += watch.until("result") + " ";
            const std::string subject = proto::text_at(watch.last(), "subject");
            EXPECT_THAT(subject, testing::AnyOf("", std::to_string(person)));
            matches += subject.empty() ? 0 : 1;
        }
        if (interruption == Interruption::capture) {
            daemon.connect().call("Capture");
        }
        direct(daemon, {{"present", false}});
        events += watch.until("left");
        boost::erase_all(events, "paused ");
        boost::erase_all(events, "waiting ");
        ASSERT_EQ(events, "arrived result left") << "person " << person;
    }

    /// Returns how many interruptions there were.
    int lead_past(int people, int people_per_interruption) {
        int interruptions = 0;
        for (int person = 1; person <= people && !HasFatalFailure(); ++person) {
            visit(person, person % people_per_interruption == 0
                              ? static_cast<Interruption>(interruptions++ % interruption_kinds)
                              : Interruption::none);
        }
        return interruptions;
    }

    Scratch scratch;
    Daemon daemon{small_simulator(scratch, "match.max_search_delay_s = 0\nenroll.duplicates = 'allow'")};
    WatchClient watch = watch_empty_platen(daemon);
    std::string events;
    int matches = 0;
};

/// Set HANDSPAN_WATCHED_PEOPLE to 1000 to run this as a soak test, with 100 interruptions.
TEST_F(WatchSoak, ReportsEveryPersonOnceAndLeaksNothing) {
    const int people = soak_length("HANDSPAN_WATCHED_PEOPLE", 5);
    for (int person = 1; person <= people; ++person) {
        ASSERT_EQ(error_of(daemon, "Import", import_of(std::to_string(person), person)), "");
    }
    lead_past(interruption_kinds, 1);
    const Footprint before = footprint_of(daemon.pid());
    matches = 0;
    const int interruptions = lead_past(people, people < 100 ? 1 : 10);
    EXPECT_TRUE(eventually([&] { return footprint_of(daemon.pid()).descriptors <= before.descriptors; }));
    const Footprint after = footprint_of(daemon.pid());
    EXPECT_GT(matches, people / 2);
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
    // The limit is a few frames. The sanitizers hold freed memory back, and find leaks when the service ends.
    EXPECT_LT(after.own_kb - before.own_kb, 8000);
#endif
    std::cout << "figure: " << people << " people, " << matches << " identified, " << interruptions
              << " interruptions; descriptors " << before.descriptors << " to " << after.descriptors
              << "; resident kB " << before.own_kb << " to " << after.own_kb << '\n';
}

}  // namespace
}  // namespace handspan::tests
