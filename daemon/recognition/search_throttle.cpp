#include "daemon/recognition/search_throttle.h"

#include <algorithm>
#include <cstdint>

namespace handspan::daemon {

void SearchThrottle::add_result(bool match, Clock::time_point now) {
    const std::int64_t periods = (now - forgotten_until_) / forgetting_period;
    failures_ -= static_cast<int>(std::min<std::int64_t>(periods, failures_));
    forgotten_until_ = failures_ == 0 ? now : forgotten_until_ + periods * forgetting_period;

    failures_ = std::clamp(failures_ + (match ? -1 : 1), 0, max_counted_failures);
    const bool delays = !match && failures_ >= first_delayed_failure;
    delay_ = std::chrono::seconds(delays ? 1 << (failures_ - first_delayed_failure) : 0);
    last_result_ = now;
}

SearchThrottle::Clock::time_point SearchThrottle::next_search(std::chrono::seconds max_delay) const {
    return last_result_ + std::min(delay_, max_delay);
}

}  // namespace handspan::daemon
