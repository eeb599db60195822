#pragma once

#include <algorithm>
#include <array>
#include <csignal>

namespace handspan {

/// While it lives, the signals that end a program wait, so that this thread can finish a file or remove it.
class DeferredSignals {
public:
    DeferredSignals() {
        sigset_t ending{};
        ::sigemptyset(&ending);
        for (const int signal : signals) {
            ::sigaddset(&ending, signal);
        }
        ::pthread_sigmask(SIG_BLOCK, &ending, &before_);
    }
    DeferredSignals(const DeferredSignals&) = delete;
    DeferredSignals& operator=(const DeferredSignals&) = delete;
    ~DeferredSignals() { ::pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

    /// Whether one has come that will end the program. Under nohup, a hang-up will not.
    static bool is_any_waiting() {
        sigset_t waiting{};
        ::sigpending(&waiting);
        return std::ranges::any_of(signals, [&](int signal) {
            struct sigaction action{};
            ::sigaction(signal, nullptr, &action);
            return ::sigismember(&waiting, signal) == 1 && action.sa_handler == SIG_DFL;
        });
    }

private:
    static constexpr std::array signals = {SIGHUP, SIGINT, SIGTERM};
    sigset_t before_{};
};

}  // namespace handspan
