#pragma once

#include <atomic>
#include <cstdint>

namespace handspan::daemon {

/// How far one call's use of the reader has come. The socket thread and the imaging thread share it.
class Loan {
public:
    [[nodiscard]] bool has_ended() const { return state_ == State::ended; }
    void end() { state_ = State::ended; }

    // Only the first of these two succeeds.
    bool expire() { return leave_waiting_for(State::ended); }
    bool commit() { return leave_waiting_for(State::committed); }

private:
    enum class State : std::uint8_t { waiting, committed, ended };

    bool leave_waiting_for(State next) {
        State expected = State::waiting;
        return state_.compare_exchange_strong(expected, next);
    }

    std::atomic<State> state_ = State::waiting;
};

}  // namespace handspan::daemon
