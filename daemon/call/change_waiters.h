#pragma once

#include <boost/asio/io_context.hpp>
#include <boost/asio/steady_timer.hpp>
#include <cstdint>
#include <memory>
#include <optional>
#include <set>

#include "daemon/call/call.h"

namespace handspan::daemon {

/// The calls of AwaitChanges. Only the socket thread may use it.
class ChangeWaiters {
public:
    explicit ChangeWaiters(boost::asio::io_context& io) : io_(&io) {}

    /// Answers at once unless `count` is the current one. Throws the error Busy if too many calls wait.
    void add(const CallPointer& call, std::optional<std::int64_t> count, std::function<void()> on_hang_up);
    /// Raises the count, and answers every call.
    void notify();

private:
    boost::asio::io_context* io_;
    std::int64_t count_ = 0;
    /// A call is answered when its timer expires or is cancelled.
    std::set<std::shared_ptr<boost::asio::steady_timer>> timers_;
};

}  // namespace handspan::daemon
