#pragma once

#include <atomic>
#include <random>
#include <thread>

#include "base/file_descriptor.h"
#include "tests/support/process.h"

namespace handspan::tests {

/// Many client connections that idle or misbehave, with equally many of each kind. Each acts once a second,
/// and reconnects when the service closes it.
class Crowd {
public:
    /// Returns once every connection has acted.
    Crowd(std::string socket, std::size_t size);

    [[nodiscard]] std::size_t rounds() const { return acts_ / connections_.size(); }

private:
    enum class Misbehaviour : std::uint8_t {
        idles,
        never_reads,
        trickles,
        sends_junk,
        sends_bad_utf8,
        never_ends,
        vanishes
    };
    static constexpr std::size_t misbehaviour_count = 7;

    struct Connection {
        FileDescriptor socket;
        std::size_t sent = 0;
    };

    void run(const std::stop_token& stop);
    void act(Connection& connection, Misbehaviour misbehaviour);

    std::string path_;
    std::vector<Connection> connections_;
    std::mt19937 random_{1};  // NOLINT(cert-msc*): the same bytes in each run.
    std::atomic<std::size_t> acts_ = 0;
    std::jthread thread_;
};

/// Runs `count` captures. The client abandons every tenth, each time at another moment. Throws if one fails.
void capture_and_abandon(const Daemon& daemon, int count);

}  // namespace handspan::tests
