#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <utility>

#include "daemon/metrics/metric.h"
#include "daemon/replies/watch_event.h"
#include "daemon/system/clock.h"

namespace handspan::daemon {

/// Counts calls, hints and results since the service started. Only the socket thread may use it. It reads the
/// replies that are sent anyway, so the imaging thread does no work for it. All labels are the service's own
/// words, never a client's.
class CallCounters {
public:
    CallCounters();

    void count_call(std::string_view method, const std::string& outcome, std::chrono::duration<double> time);
    /// Counts the hint in a reply, unless it repeats `last_hint`, and updates that.
    void count_hint(const json::object& reply, std::string& last_hint);
    /// Does nothing unless the reply is the result of a comparison.
    void count_result(std::string_view method, const json::object& reply);
    /// Call it once for each event, however many clients watch.
    void count_event(const WatchEvent& event);

    void report(MetricList& list) const;
    void report_scores(MetricList& list) const;

private:
    /// By method and outcome.
    using Outcomes = std::map<std::pair<std::string, std::string>, std::uint64_t>;

    Time started_ = now();
    Outcomes calls_;
    Outcomes results_;
    std::map<std::string, Histogram> times_;
    std::map<std::string, Histogram> scores_;
    std::map<std::string, std::uint64_t> hints_;
    std::string last_watch_hint_;
};

}  // namespace handspan::daemon
