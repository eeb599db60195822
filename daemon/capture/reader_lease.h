#pragma once

#include <atomic>
#include <cstdint>
#include <exception>

namespace handspan::daemon {

/// Thrown on the imaging thread to stop the work of a call that has timed out or whose client has gone.
class CallCancelled : public std::exception {};

/// One call's right to use the reader. The socket thread and the imaging thread share it, and it settles the
/// race between them: a call either times out or saves its result, never both.
class ReaderLease {
public:
    [[nodiscard]] bool has_ended() const { return state_ == State::ended; }
    void end() { state_ = State::ended; }

    // The socket thread calls expire() to cancel the call, and the imaging thread calls commit() before it
    // saves. Only the one that comes first returns true.
    bool expire() { return leave_waiting_for(State::ended); }
    bool commit() { return leave_waiting_for(State::committed); }

    /// Whether the call waits for the store rather than for a hand. The message of a timeout says which.
    [[nodiscard]] bool waits_for_store() const { return waits_for_store_; }
    void set_waits_for_store(bool waits) { waits_for_store_ = waits; }

private:
    enum class State : std::uint8_t { waiting, committed, ended };

    bool leave_waiting_for(State next) {
        State expected = State::waiting;
        return state_.compare_exchange_strong(expected, next);
    }

    std::atomic<State> state_ = State::waiting;
    std::atomic<bool> waits_for_store_ = false;
};

}  // namespace handspan::daemon
