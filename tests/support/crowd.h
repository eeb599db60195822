#pragma once

#include <atomic>
#include <random>
#include <thread>

#include "base/file_descriptor.h"
#include "tests/support/process.h"

namespace handspan::tests {

/// Connections that are idle or misbehave, in equal shares. Each acts once a second, and comes back when it
/// is thrown out.
class Crowd {
public:
    /// Returns once all have acted.
    Crowd(std::string socket, std::size_t size);

    [[nodiscard]] std::size_t rounds() const { return acts_ / members_.size(); }

private:
    enum class Vice : std::uint8_t {
        idles,
        never_reads,
        trickles,
        sends_junk,
        sends_bad_utf8,
        never_ends,
        vanishes
    };
    static constexpr std::size_t vice_count = 7;

    struct Member {
        FileDescriptor socket;
        std::size_t sent = 0;
    };

    void run(const std::stop_token& stop);
    void act(Member& member, Vice vice);

    std::string path_;
    std::vector<Member> members_;
    std::mt19937 random_{1};  // NOLINT(cert-msc*): the same crowd each time.
    std::atomic<std::size_t> acts_ = 0;
    std::jthread thread_;
};

/// Runs so many captures. The client abandons every tenth, each time at another moment. Throws if one fails.
void capture_and_abandon(const Daemon& daemon, int count);

}  // namespace handspan::tests
