// Run through scripts/bench --identify. Prints one JSON object.
#include <algorithm>
#include <array>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <future>
#include <iostream>
#include <map>
#include <random>
#include <string>
#include <vector>

#include "daemon/store/registry.h"
#include "daemon/system/log.h"
#include "tests/bench/timing.h"
#include "tests/support/footprint.h"
#include "tests/support/process.h"
#include "tests/support/records.h"

namespace handspan::tests {
namespace {

/// Rendering 100,000 palms would take hours, so each subject has random directions, which cost as much to
/// compare. Each placement after the first changes a third of them.
proto::SkinPattern random_pattern(std::uint32_t seed, std::uint32_t placement) {
    using proto::SkinPattern;
    std::mt19937 own(seed);
    std::mt19937 noise(~seed + placement);
    SkinPattern pattern;
    for (int cell = 0; cell < SkinPattern::cell_count; ++cell) {
        const auto direction = own();
        const bool is_changed = placement > 1 && noise() % 3 == 0;
        pattern.set(cell / SkinPattern::side, cell % SkinPattern::side,
                    (is_changed ? noise() : direction) % SkinPattern::directions);
    }
    return pattern;
}

struct Population {
    std::uint32_t count;
    bool has_patterns;

    [[nodiscard]] proto::View view_of(std::uint32_t seed, std::uint32_t placement) const {
        proto::View view = simulated_view(seed, placement);
        view.extended_data = has_patterns ? extended_data_of(random_pattern(seed, placement)) : Bytes();
        return view;
    }

    [[nodiscard]] matching::Sample probe_of(std::uint32_t seed) const {
        return {matching::template_of(view_of(seed, 2)).value_or(matching::HandTemplate())};
    }
};

struct Enrolled {
    std::string id;
    Bytes record;
    matching::Templates hands;
};

/// Each record repeats one placement three times. It is as large as a real enrolment, and its template costs
/// as much to search.
std::vector<Enrolled> enrolments(Population population, std::uint32_t first, std::uint32_t end) {
    std::vector<Enrolled> batch;
    for (std::uint32_t seed = first; seed < end; ++seed) {
        const proto::View view = population.view_of(seed, 1);
        batch.push_back({"subject-" + std::to_string(seed),
                         write_record_file({{view, view, view}}, proto::Wrapper::tlv,
                                           {.product = proto::unregistered_product}),
                         {matching::template_of(view).value_or(matching::HandTemplate())}});
    }
    return batch;
}

void fill(const std::string& state, Population population) {
    const std::uint32_t count = population.count;
    constexpr std::uint32_t batch_size = 2000;
    const daemon::StoreFile file(state);
    daemon::SubjectTable subjects(file);
    for (std::uint32_t first = 0; first < count; first += batch_size) {
        const std::uint32_t end = std::min(first + batch_size, count);
        std::array halves = {std::async(enrolments, population, first, (first + end) / 2),
                             std::async(enrolments, population, (first + end) / 2, end)};
        file.database().transact(daemon::Database::Durability::crash, [&] {
            for (auto& half : halves) {
                for (const Enrolled& one : half.get()) {
                    subjects.put(one.id, one.record, one.hands, {});
                }
            }
        });
        std::cerr << end << " of " << count << " subjects\r";
    }
}

void measure_searches(const std::string& state, Population population, json::object& report) {
    const std::uint32_t count = population.count;
    constexpr std::uint32_t probes = 200;
    daemon::Registry registry(state, {});
    std::vector<double> times;
    std::map<std::string, int> outcomes = {
        {"found", 0}, {"missed", 0}, {"mistaken", 0}, {"strangers_accepted", 0}};
    for (std::uint32_t i = 0; i < probes; ++i) {
        const std::uint32_t seed = count / probes * i;
        const matching::Sample probe = population.probe_of(seed);
        const Clock::time_point start = Clock::now();
        const std::string found = registry.identify(probe).subject;
        times.push_back(milliseconds_since(start));
        const char* failure = found.empty() ? "missed" : "mistaken";
        ++outcomes[found == "subject-" + std::to_string(seed) ? "found" : failure];
        outcomes["strangers_accepted"] += registry.identify(population.probe_of(count + i)).match ? 1 : 0;
    }
    report.insert({{"probes", probes},
                   {"identify_median_ms", percentile(times, 50)},
                   {"identify_slowest_ms", percentile(times, 100)}});
    report.insert(outcomes.begin(), outcomes.end());
}

void measure_service(const std::string& state, json::object& report) {
    const Clock::time_point start = Clock::now();
    const Daemon service("--camera sim:1 --ppcm 45 --state " + state);
    report["ready_ms"] = milliseconds_since(start);
    report["service_identified"] = service.connect().call("Identify").at("subject");
    report["peak_resident_mib"] = footprint_of(service.pid()).peak_kb / 1024;
}

}  // namespace
}  // namespace handspan::tests

int main(int argc, char** argv) try {
    using namespace handspan;
    std::vector<std::string> arguments(argv + 1, argv + argc);
    const bool has_patterns = std::erase(arguments, "--skin-pattern") > 0;
    const auto count = static_cast<std::uint32_t>(std::stoul(arguments.empty() ? "100000" : arguments[0]));
    daemon::start_logging();
    daemon::set_log_level(daemon::LogLevel::warning);
    const tests::Scratch scratch;
    tests::fill(scratch / "state", {count, has_patterns});
    json::object report = {{"subjects", count},
                           {"store_mib", std::filesystem::file_size(scratch / "state/handspan.db") >> 20}};
    tests::measure_service(scratch / "state", report);
    tests::measure_searches(scratch / "state", {count, has_patterns}, report);
    std::cout << proto::to_json_text(report) << '\n';
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
