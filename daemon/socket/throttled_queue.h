#pragma once

#include <boost/asio/io_context.hpp>
#include <boost/asio/post.hpp>
#include <deque>
#include <functional>
#include <utility>

namespace handspan::daemon {

/// Queues the work of clients that send requests without waiting for replies. Only one job runs in each round
/// of the event loop, so such clients cannot delay one that does wait for its replies.
class ThrottledQueue {
public:
    explicit ThrottledQueue(boost::asio::io_context& io) : io_(&io) {}

    void add(std::function<void()> work) {
        waiting_.push_back(std::move(work));
        if (waiting_.size() == 1) {
            schedule();
        }
    }

private:
    // NOLINTBEGIN(misc-no-recursion): the handler runs from the event loop.
    void schedule() {
        boost::asio::post(*io_, [this] {
            waiting_.front()();
            waiting_.pop_front();
            if (!waiting_.empty()) {
                schedule();
            }
        });
    }
    // NOLINTEND(misc-no-recursion)

    boost::asio::io_context* io_;
    std::deque<std::function<void()>> waiting_;
};

}  // namespace handspan::daemon
