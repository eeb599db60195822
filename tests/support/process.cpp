#include "tests/support/process.h"

#include <gtest/gtest.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <boost/json/parse.hpp>
#include <csignal>
#include <thread>

#include "proto/varlink/socket_path.h"

namespace handspan::tests {

bool eventually(const std::function<bool()>& condition) {
    const auto deadline = std::chrono::steady_clock::now() + patience;
    while (!condition()) {
        if (std::chrono::steady_clock::now() > deadline) {
            return false;
        }
        std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
    return true;
}

int soak_length(const char* variable, int short_run) {
    const char* wanted = ::secure_getenv(variable);
    return wanted != nullptr ? std::stoi(wanted) : short_run;
}

std::string program(const std::string& name) {
    return HANDSPAN_PROGRAM_DIR "/" + name;
}

CommandResult run_handspan(const std::string& arguments) {
    return shell("'" + program("handspan") + "' " + arguments);
}

JsonResult handspan_json(const std::string& arguments) {
    const CommandResult result = run_handspan(arguments + " --json");
    return {result.status, json::parse(result.out).as_object()};
}

std::string request(const std::string& method, json::object parameters, bool more) {
    return serialise(proto::varlink::Request{"org.handspan.reader." + method, std::move(parameters), more});
}

Daemon::Daemon(const std::string& arguments, const std::string& environment, const std::string& launcher) {
    // An empty settings file keeps the service from reading the one in /etc.
    const std::string config = arguments.find("--config") == std::string::npos
                                   ? " --config " + scratch_.write("empty.toml", "")
                                   : "";
    const std::string state =
        arguments.find("--state") == std::string::npos ? " --state " + scratch_ / "state" : "";
    const std::string command = environment + " exec " + launcher + " '" + program("handspand") +
                                "' --socket " + socket() + config + state + " " + arguments + " 2>" +
                                scratch_ / "log";
    pid_ = ::fork();
    // A signal to pid -1 would go to every process of the user.
    if (pid_ < 0) {
        throw std::runtime_error("handspand did not start: fork failed");
    }
    if (pid_ == 0) {
        ::prctl(PR_SET_PDEATHSIG, SIGKILL);
        ::execl("/bin/bash", "bash", "-c", command.c_str(), nullptr);
        ::_exit(127);
    }
    bool ended = false;
    eventually([&] {
        ended = ::waitpid(pid_, nullptr, WNOHANG) != 0;
        return ended || proto::varlink::is_listening(socket());
    });
    try {
        std::ignore = status();
    } catch (const proto::varlink::Unreachable&) {
        // The service listens before it opens the store, so it may still be exiting after a failure there.
        // Signal 0 only waits: a real signal could end it before it has logged the cause.
        if (!ended) {
            stop(0);
        }
        throw std::runtime_error("handspand did not start: " + log());
    }
}

Daemon::~Daemon() {
    if (pid_ != 0) {
        EXPECT_EQ(stop(SIGTERM), 0) << log();
    }
}

JsonResult Daemon::command(const std::string& arguments) const {
    return handspan_json(arguments + " --socket " + socket());
}

int Daemon::stop(int signal) {
    ::kill(pid_, signal);
    int status = 0;
    if (!eventually([&] { return ::waitpid(pid_, &status, WNOHANG) != 0; })) {
        ::kill(pid_, SIGKILL);
        ::waitpid(pid_, &status, 0);
    }
    pid_ = 0;
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

}  // namespace handspan::tests
