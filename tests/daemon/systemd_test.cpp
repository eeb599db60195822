#include <gmock/gmock.h>
#include <sys/ptrace.h>
#include <sys/wait.h>

#include <chrono>
#include <csignal>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <future>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <thread>

#include "daemon/system/worker.h"
#include "tests/daemon/calls.h"
#include "tests/daemon/datagram_sink.h"

namespace handspan::tests {
namespace {

using testing::AllOf;
using testing::HasSubstr;

/// A service whose notifications for systemd go to the test.
class Managed : public testing::Test {
protected:
    void start(const std::string& settings, const std::string& environment = "") {
        daemon = std::make_unique<Daemon>("--config " + scratch.write("a.toml", settings),
                                          "NOTIFY_SOCKET=" + scratch / "notify " + environment);
        ASSERT_TRUE(manager.gets("READY=1"));
    }

    void reload(const std::string& settings) {
        const std::size_t before = manager.messages("READY=1").size();
        scratch.write("a.toml", settings);
        ::kill(daemon->pid(), SIGHUP);
        ASSERT_TRUE(manager.gets("READY=1", before + 1));
    }

    Scratch scratch;
    DatagramSink manager{scratch / "notify"};
    std::unique_ptr<Daemon> daemon;
};

TEST_F(Managed, TheServiceTellsItsStateFromStartToStop) {
    start("camera.source = 'sim'");
    EXPECT_THAT(manager.messages("STATUS=").at(0),
                AllOf(HasSubstr("Ready; source sim"), HasSubstr("not calibrated")));
    EXPECT_THAT(contents("/proc/" + std::to_string(daemon->pid()) + "/limits"),
                testing::ContainsRegex("core file size +0 +0"));
    reload("camera.source = 'usb:ffff:fffe'");
    EXPECT_TRUE(manager.gets("Plug it in"));
    daemon.reset();
    EXPECT_TRUE(manager.gets("STOPPING=1"));
    EXPECT_THAT(manager.messages("WATCHDOG"), testing::IsEmpty());
}

TEST_F(Managed, AFailedStartLeavesItsCauseInTheStatusLine) {
    EXPECT_THROW(start("camera.sauce = 'sim'"), std::runtime_error);
    EXPECT_TRUE(manager.gets("sauce"));
    EXPECT_THAT(manager.messages("READY=1"), testing::IsEmpty());
}

TEST_F(Managed, AReloadTakesNewSettingsAndKeepsConnectionsAndSubjects) {
    start("camera.source = 'sim:1'\nreader.ppcm = 45");
    proto::varlink::Client client = daemon->connect();
    client.call("Enroll", {{"subject", "a"}});
    reload("camera.source = 'sim:2'\nreader.ppcm = 45\nmatch.max_failures = 1");
    EXPECT_EQ(client.call("Verify", {{"subject", "a"}}).at("match"), false);
    EXPECT_EQ(error_of(*daemon, "Verify", {{"subject", "a"}}), "Locked");
    EXPECT_EQ(manager.messages("RELOADING=1").size(), 1);
}

TEST_F(Managed, ABadFileKeepsAllOldSettingsAndSaysWhy) {
    start("camera.source = 'sim'\nreader.ppcm = 20");
    for (const auto& [settings, cause] : std::map<std::string, std::string>{
             {"reader.ppcm = 30\nreader.side = 'up'", "side"},
             {"reader.ppcm = 30\nmatch.model = 'a.toml'", "not a model"},
             {"reader.ppcm = 30\ncamera.source = 'replay:gone.png'", "gone.png"}}) {
        reload(settings);
        EXPECT_EQ(daemon->status().at("ppcm"), 20);
        EXPECT_THAT(daemon->log(), testing::ContainsRegex("kept the old settings: [^\n]*" + cause));
        const CommandResult check =
            shell("'" + program("handspand") + "' --check --config " + scratch / "a.toml");
        EXPECT_EQ(check.status, 2);
        EXPECT_THAT(check.err, HasSubstr(cause));
    }
    EXPECT_TRUE(manager.gets("Kept the old settings"));
    EXPECT_EQ(error_of(*daemon, "Capture"), "");
    reload("camera.source = 'sim'\nreader.ppcm = 30");
    EXPECT_EQ(daemon->status().at("ppcm"), 30);
    EXPECT_EQ(shell("'" + program("handspand") + "' --check --config " + scratch / "a.toml").status, 0);
}

TEST_F(Managed, ACallThatWaitsForAHandDoesNotStarveTheWatchdog) {
    start("camera.source = 'sim'\nsimulator.missing_fingers = ['ring']", "WATCHDOG_USEC=400000");
    proto::varlink::Client client = daemon->connect();
    client.send(request("Capture", {{"timeout_ms", 600000}}, true));
    ASSERT_TRUE(client.receive().continues);
    EXPECT_TRUE(manager.gets("WATCHDOG=1", manager.messages("WATCHDOG=1").size() + 10));
    EXPECT_EQ(daemon->status().at("busy"), true);
}

pid_t thread_named(pid_t process, const std::string& name) {
    for (const auto& task :
         std::filesystem::directory_iterator("/proc/" + std::to_string(process) + "/task")) {
        if (contents(task.path() / "comm") == name + "\n") {
            return std::stoi(task.path().filename());
        }
    }
    throw std::runtime_error("no thread is named " + name);
}

class StuckThread : public Managed, public testing::WithParamInterface<std::string> {};

TEST_P(StuckThread, StarvesTheWatchdogUntilItGoesOn) {
    // The camera thread counts as stuck only after ten periods.
    const bool is_camera = GetParam() == "camera";
    start("camera.source = 'usb:ffff:fffe'", is_camera ? "WATCHDOG_USEC=600000" : "WATCHDOG_USEC=3000000");
    ASSERT_TRUE(manager.gets("WATCHDOG=1", 2));
    const pid_t thread = thread_named(daemon->pid(), is_camera ? "USB" : GetParam());
    if (::ptrace(PTRACE_SEIZE, thread, nullptr, nullptr) != 0) {
        GTEST_SKIP() << "stopping one thread needs CAP_SYS_PTRACE";
    }
    ::ptrace(PTRACE_INTERRUPT, thread, nullptr, nullptr);
    ::waitpid(thread, nullptr, __WALL);

    EXPECT_TRUE(
        eventually([&] { return daemon->log().find(GetParam() + " thread is stuck") != std::string::npos; }));
    const std::size_t fed = manager.messages("WATCHDOG=1").size();
    std::this_thread::sleep_for(std::chrono::seconds(1));
    EXPECT_EQ(manager.messages("WATCHDOG=1").size(), fed);

    ::ptrace(PTRACE_DETACH, thread, nullptr, nullptr);
    EXPECT_TRUE(manager.gets("WATCHDOG=1", fed + 1));
}

INSTANTIATE_TEST_SUITE_P(Watchdog, StuckThread, testing::Values("imaging", "store", "parser", "camera"),
                         [](const auto& test) { return test.param; });

TEST(Worker, HasNoHeartbeatWhileAJobHangs) {
    std::promise<void> started;
    std::promise<void> released;
    daemon::Worker worker("test");
    worker.post([&] {
        started.set_value();
        released.get_future().wait();
    });
    started.get_future().wait();
    const std::uint64_t before = worker.heartbeat();
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
    EXPECT_EQ(worker.heartbeat(), before);
    released.set_value();
    EXPECT_TRUE(eventually([&] { return worker.heartbeat() > before + 2; }));
}

TEST(Activation, TheCallThatStartsTheServiceIsAnswered) {
    const Daemon daemon("--camera sim", "", R"(sh -c 'exec systemd-socket-activate -l "$2" "$0" "$@"')");
    EXPECT_THAT(daemon.log(), HasSubstr("Execing"));
    EXPECT_EQ(error_of(daemon, "Capture"), "");
}

/// The journal's socket has a fixed path, so the service gets a /run of its own.
TEST(Journal, GetsPrioritiesAndFields) {
    if (shell("unshare --map-root-user --mount mount --bind /tmp /run").status != 0) {
        GTEST_SKIP() << "no mount namespace can be made here";
    }
    const Scratch run;
    std::filesystem::create_directories(run / "systemd/journal");
    const DatagramSink journal(run / "systemd/journal/socket");
    const Daemon daemon("--camera sim --config " + run.write("a.toml", ""), "",
                        "unshare --map-root-user --mount sh -c 'mount --bind " + run / "" +
                            R"( /run && JOURNAL_STREAM=$(stat -Lc %d:%i /proc/$$/fd/2) exec "$0" "$@"')");
    EXPECT_EQ(error_of(daemon, "Capture"), "");
    ASSERT_TRUE(journal.gets("HANDSPAN_METHOD=Capture"));
    EXPECT_THAT(journal.messages("HANDSPAN_METHOD=Capture").at(0),
                AllOf(HasSubstr("PRIORITY=6\n"), HasSubstr("HANDSPAN_OUTCOME=done\n"),
                      HasSubstr("HANDSPAN_CLIENT_PID=" + std::to_string(::getpid()) + "\n")));
    run.write("a.toml", "nonsense");
    ::kill(daemon.pid(), SIGHUP);
    EXPECT_TRUE(journal.gets("PRIORITY=3\n"));
    EXPECT_EQ(daemon.log(), "");
}

}  // namespace
}  // namespace handspan::tests
