#pragma once

#include <boost/asio/io_context.hpp>
#include <boost/asio/steady_timer.hpp>
#include <chrono>

#include "daemon/store_thread/store_thread.h"

namespace handspan::daemon {

/// Starts a retention pass at once, and then every minute.
class RetentionTimer {
public:
    RetentionTimer(boost::asio::io_context& io, StoreThread& store) : timer_(io), store_(&store) { tick(); }
    RetentionTimer(const RetentionTimer&) = delete;
    RetentionTimer& operator=(const RetentionTimer&) = delete;
    ~RetentionTimer() = default;

private:
    void tick() {
        store_->start_retention_pass();
        timer_.expires_after(std::chrono::minutes(1));
        timer_.async_wait([this](boost::system::error_code error) {
            if (!error) {
                tick();
            }
        });
    }

    boost::asio::steady_timer timer_;
    StoreThread* store_;
};

}  // namespace handspan::daemon
