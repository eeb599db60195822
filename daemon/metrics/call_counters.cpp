#include "daemon/metrics/call_counters.h"

#include <array>
#include <cmath>

#include "imaging/hint.h"

namespace handspan::daemon {
namespace {

constexpr auto time_bounds_s = std::to_array<double>({0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30});
constexpr auto score_bounds = std::to_array<double>({10, 20, 25, 30, 35, 40, 50, 60, 80, 100});

}  // namespace

/// A series that starts at zero lets Prometheus see its first increase.
CallCounters::CallCounters() {
    for (const imaging::HintText& hint : imaging::hint_texts) {
        hints_[std::string(hint.name)] = 0;
    }
    for (const char* method : {"Identify", "Verify", "VerifyRecord", "Watch"}) {
        results_[{method, "match"}] = 0;
        results_[{method, "no_match"}] = 0;
        scores_.try_emplace(method, score_bounds);
    }
}

void CallCounters::count_call(std::string_view method, const std::string& outcome,
                              std::chrono::duration<double> time) {
    ++calls_[{std::string(method), outcome}];
    times_.try_emplace(std::string(method), time_bounds_s).first->second.add(time.count());
}

void CallCounters::count_hint(const json::object& reply, std::string& last_hint) {
    const json::value* hint = reply.if_contains("hint");
    if (hint != nullptr && hint->is_string() && std::string_view(hint->get_string()) != last_hint) {
        last_hint = hint->get_string();
        ++hints_[last_hint];
    }
}

void CallCounters::count_result(std::string_view method, const json::object& reply) {
    const json::value* match = reply.if_contains("match");
    const json::value* score = reply.if_contains("score");
    if (match != nullptr && score != nullptr && score->is_number()) {
        ++results_[{std::string(method), *match == true ? "match" : "no_match"}];
        // Unrounded, the sum would give away the exact score of each attempt.
        scores_.try_emplace(std::string(method), score_bounds)
            .first->second.add(std::ceil(score->to_number<double>()));
    }
}

void CallCounters::count_event(const WatchEvent& event) {
    if (event.kind == WatchEvent::Kind::hint) {
        count_hint(event.fields, last_watch_hint_);
    } else if (event.kind == WatchEvent::Kind::result) {
        count_result("Watch", event.fields);
    } else if (event.kind == WatchEvent::Kind::left) {
        last_watch_hint_.clear();
    }
}

void CallCounters::report(MetricList& list) const {
    const auto add_outcomes = [&](const Outcomes& counts) {
        for (const auto& [labels, count] : counts) {
            list.add(static_cast<double>(count), {{"method", labels.first}, {"outcome", labels.second}});
        }
    };
    list.add_gauge("start_time_seconds", "When the service started.",
                   static_cast<double>(seconds_of(started_)));
    list.begin("calls_total", "counter", "Calls that have ended.");
    add_outcomes(calls_);
    list.begin("call_duration_seconds", "histogram", "How long calls took, with the wait for a hand.");
    for (const auto& [method, times] : times_) {
        list.add(times, {{"method", method}});
    }
    list.begin("results_total", "counter", "Hands that were compared.");
    add_outcomes(results_);
    list.begin("hints_total", "counter", "How often each hint was given.");
    for (const auto& [hint, count] : hints_) {
        list.add(static_cast<double>(count), {{"hint", hint}});
    }
}

void CallCounters::report_scores(MetricList& list) const {
    list.begin("score", "histogram", "The scores of the hands that were compared, rounded up.");
    for (const auto& [method, scores] : scores_) {
        list.add(scores, {{"method", method}});
    }
}

}  // namespace handspan::daemon
