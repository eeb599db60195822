#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "proto/varlink/json.h"

namespace handspan::daemon {

/// Counts values by the upper bounds of its buckets, which must outlive it.
struct Histogram {
    explicit Histogram(std::span<const double> upper_bounds) : bounds(upper_bounds), counts(bounds.size()) {}
    void add(double value);

    std::span<const double> bounds;
    std::vector<std::uint64_t> counts;  ///< For each bound, the values up to and including it.
    std::uint64_t count = 0;
    double sum = 0;
};

/// Builds a list of the interface's type Metric. A sample belongs to the metric that was begun last.
class MetricList {
public:
    /// `name` is without the prefix handspan_. `type` is counter, gauge or histogram.
    void begin(std::string_view name, std::string_view type, std::string_view help);
    void add(double value, json::object labels = {});
    void add(const Histogram& histogram, const json::object& labels);
    /// A gauge with one sample.
    void add_gauge(std::string_view name, std::string_view help, double value);

    [[nodiscard]] json::array take() { return std::move(metrics_); }

private:
    void add_sample(std::string_view suffix, json::object labels, double value);

    std::string name_;
    json::array metrics_;
};

}  // namespace handspan::daemon
