#include "daemon/metrics/metric.h"

#include <fmt/format.h>

#include <cstddef>

namespace handspan::daemon {

void Histogram::add(double value) {
    for (std::size_t i = 0; i < bounds.size(); ++i) {
        counts[i] += value <= bounds[i] ? 1 : 0;
    }
    ++count;
    sum += value;
}

void MetricList::begin(std::string_view name, std::string_view type, std::string_view help) {
    name_ = fmt::format("handspan_{}", name);
    metrics_.push_back({{"name", name_}, {"type", type}, {"help", help}, {"samples", json::array()}});
}

void MetricList::add(double value, json::object labels) {
    add_sample("", std::move(labels), value);
}

void MetricList::add(const Histogram& histogram, const json::object& labels) {
    const auto add_bucket = [&](const std::string& bound, std::uint64_t count) {
        json::object with_bound = labels;
        with_bound["le"] = bound;
        add_sample("_bucket", std::move(with_bound), static_cast<double>(count));
    };
    for (std::size_t i = 0; i < histogram.bounds.size(); ++i) {
        add_bucket(fmt::to_string(histogram.bounds[i]), histogram.counts[i]);
    }
    add_bucket("+Inf", histogram.count);
    add_sample("_sum", labels, histogram.sum);
    add_sample("_count", labels, static_cast<double>(histogram.count));
}

void MetricList::add_gauge(std::string_view name, std::string_view help, double value) {
    begin(name, "gauge", help);
    add(value);
}

void MetricList::add_sample(std::string_view suffix, json::object labels, double value) {
    metrics_.back().at("samples").as_array().push_back(
        {{"name", fmt::format("{}{}", name_, suffix)}, {"labels", std::move(labels)}, {"value", value}});
}

}  // namespace handspan::daemon
