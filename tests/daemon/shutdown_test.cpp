#include <gmock/gmock.h>

#include <csignal>
#include <map>
#include <string>
#include <tuple>

#include "daemon/store/files/database.h"
#include "tests/daemon/calls.h"
#include "tests/daemon/stores.h"

namespace handspan::tests {
namespace {

constexpr const char* stopping = "org.handspan.reader.Stopping";

TEST(Shutdown, EachQueuedImportIsSavedAndAnsweredOrGetsStopping) {
    const Scratch scratch;
    Daemon service("--camera sim --state " + scratch / "state");
    json::object import = import_of("", 1);
    import["allow_duplicate"] = true;
    std::map<std::string, proto::varlink::Client> clients;
    {
        // While another program has the database locked, the imports stay queued.
        daemon::Database other_program(scratch / "state/handspan.db");
        other_program.script("BEGIN IMMEDIATE");
        for (int i = 0; i < 40; ++i) {
            const std::string id = std::to_string(i);
            proto::varlink::Client& client =
                clients.try_emplace(id, service.socket(), patience).first->second;
            client.info();
            import["subject"] = id;
            client.send(request("Import", import));
        }
        std::ignore = service.status();
        ::kill(service.pid(), SIGTERM);
        ASSERT_TRUE(eventually([&] { return service.log().find("stopping") != std::string::npos; }));
    }
    EXPECT_EQ(service.stop(0), 0);

    daemon::OpenStore kiosk(scratch / "state", {});
    int stopped = 0;
    for (auto& [id, client] : clients) {
        const std::string error = client.receive().error;
        EXPECT_EQ(error.empty(), !kiosk.store.read().subjects.find(id).deleted) << id << ' ' << error;
        stopped += error == stopping ? 1 : 0;
    }
    EXPECT_GT(stopped, 0);
    EXPECT_THAT(kiosk.store.read().audit.page(INT64_MAX, 1000, ""),
                testing::AllOf(
                    testing::Contains(testing::Field(&daemon::AuditEntry::outcome, "Stopping")),
                    testing::Each(testing::Field(&daemon::AuditEntry::outcome, testing::Ne("unfinished")))));
}

TEST(Shutdown, EachImportThatIsSavedWhileTheSignalArrivesIsAnswered) {
    const Scratch scratch;
    Daemon service("--camera sim --state " + scratch / "state");
    json::object import = import_of("", 1);
    import["allow_duplicate"] = true;
    std::map<std::string, proto::varlink::Client> clients;
    for (int i = 10; i < 50; ++i) {
        clients.try_emplace(std::to_string(i), service.socket(), patience);
    }
    for (auto& [id, client] : clients) {
        import["subject"] = id;
        client.send(request("Import", import));
    }
    EXPECT_EQ(clients.extract("10").mapped().receive().error, "");
    EXPECT_EQ(service.stop(SIGTERM), 0);

    const daemon::OpenStore kiosk(scratch / "state", {});
    for (auto& [id, client] : clients) {
        EXPECT_EQ(client.receive().error, kiosk.store.read().subjects.find(id).deleted ? stopping : "") << id;
    }
}

TEST(Shutdown, PipelinedAndHalfSentRequestsGetStopping) {
    const Scratch scratch;
    Daemon service("--camera sim --config " +
                   scratch.write("a.toml", "simulator.missing_fingers = ['ring']"));
    proto::varlink::Client pipelining = service.connect();
    pipelining.send(request("Capture", {{"timeout_ms", 600000}}) + request("List"));
    ASSERT_TRUE(eventually([&] { return service.status().at("busy") == true; }));
    proto::varlink::Client half_sent = service.connect();
    half_sent.send("{");
    EXPECT_EQ(service.stop(SIGTERM), 0);
    EXPECT_EQ(pipelining.receive().error, stopping);
    EXPECT_EQ(pipelining.receive().error, stopping);
    EXPECT_EQ(half_sent.receive().error, stopping);
}

}  // namespace
}  // namespace handspan::tests
