#include "daemon/call/change_waiters.h"

#include <fmt/format.h>

#include "daemon/call/limits.h"

namespace handspan::daemon {

void ChangeWaiters::add(const CallPointer& call, std::optional<std::int64_t> count,
                        std::function<void()> on_hang_up) {
    if (timers_.size() >= limits::change_waiters) {
        throw varlink::reader_error(
            "Busy",
            fmt::format("{} calls are waiting for changes. Run only one handspan-sync for each service.",
                        limits::change_waiters));
    }
    const auto timer = std::make_shared<boost::asio::steady_timer>(
        *io_, count == count_ ? limits::change_wait_time : std::chrono::seconds(0));
    timers_.insert(timer);
    timer->async_wait([this, call, timer](boost::system::error_code) {
        timers_.erase(timer);
        call->answer({.parameters = {{"count", count_}}});
    });
    call->on_hang_up([weak = std::weak_ptr(timer), on_hang_up = std::move(on_hang_up)] {
        on_hang_up();
        if (const auto waiting = weak.lock()) {
            waiting->cancel();
        }
    });
}

void ChangeWaiters::notify() {
    ++count_;
    for (const auto& timer : timers_) {
        timer->cancel();
    }
}

}  // namespace handspan::daemon
