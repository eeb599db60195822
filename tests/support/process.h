#pragma once

#include <sys/types.h>

#include <functional>

#include "proto/varlink/client.h"
#include "tests/support/scratch.h"

namespace handspan::tests {

/// The timeout of every wait in a test. It is long enough for a loaded machine under the sanitizers. No
/// passing test waits this long.
constexpr std::chrono::seconds patience{60};

/// Polls the condition, and returns whether it became true before that timeout.
bool eventually(const std::function<bool()>& condition);

/// How many rounds a soak test runs: the value of the environment variable, or else `short_run`.
int soak_length(const char* variable, int short_run);

/// The path of one of our programs.
std::string program(const std::string& name);

CommandResult run_handspan(const std::string& arguments);

struct JsonResult {
    int status = 0;
    json::object report;
};

JsonResult handspan_json(const std::string& arguments);

/// The bytes of a Varlink call to a method of org.handspan.reader.
std::string request(const std::string& method, json::object parameters = {}, bool more = false);

/// A running handspand with a socket, a state folder and a log of its own. The destructor stops it, and fails
/// the test unless it exits with 0.
class Daemon {
public:
    /// Returns once the service answers. `environment` is put before the command, as in a shell, and
    /// `launcher` is a wrapper command, such as setpriv.
    explicit Daemon(const std::string& arguments, const std::string& environment = "",
                    const std::string& launcher = "");
    Daemon(const Daemon&) = delete;
    Daemon& operator=(const Daemon&) = delete;
    ~Daemon();

    [[nodiscard]] std::string socket() const { return scratch_ / "socket"; }
    [[nodiscard]] std::string log() const { return contents(scratch_ / "log"); }
    [[nodiscard]] pid_t pid() const { return pid_; }
    [[nodiscard]] proto::varlink::Client connect() const { return {socket(), patience}; }
    [[nodiscard]] json::object status() const { return connect().call("Status"); }
    /// Runs handspan with this daemon's socket.
    [[nodiscard]] JsonResult command(const std::string& arguments) const;

    /// Returns the exit status, or -1 if it did not exit by itself.
    int stop(int signal);

private:
    Scratch scratch_;
    pid_t pid_ = 0;
};

}  // namespace handspan::tests
