// Run through scripts/bench --identify. Prints one JSON object.
#include <algorithm>
#include <array>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <future>
#include <iostream>
#include <map>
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

struct Enrolled {
    std::string id;
    Bytes record;
    matching::Templates hands;
};

/// Each record repeats one placement three times. It is as large as a real enrolment, and its template costs
/// as much to search.
std::vector<Enrolled> enrolments(std::uint32_t first, std::uint32_t end) {
    std::vector<Enrolled> batch;
    for (std::uint32_t seed = first; seed < end; ++seed) {
        const proto::View view = simulated_view(seed);
        batch.push_back({"subject-" + std::to_string(seed),
                         write_record_file({{view, view, view}}, proto::Wrapper::tlv),
                         matching::templates_in(write_record_file({{view}}, proto::Wrapper::none))});
    }
    return batch;
}

void fill(const std::string& state, std::uint32_t count) {
    constexpr std::uint32_t batch_size = 2000;
    const daemon::StoreFile file(state);
    daemon::SubjectTable subjects(file);
    for (std::uint32_t first = 0; first < count; first += batch_size) {
        const std::uint32_t end = std::min(first + batch_size, count);
        std::array halves = {std::async(enrolments, first, (first + end) / 2),
                             std::async(enrolments, (first + end) / 2, end)};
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

void measure_searches(const std::string& state, std::uint32_t count, json::object& report) {
    constexpr std::uint32_t probes = 200;
    daemon::Registry registry(state, {});
    std::vector<double> times;
    std::map<std::string, int> outcomes = {
        {"found", 0}, {"missed", 0}, {"mistaken", 0}, {"strangers_accepted", 0}};
    for (std::uint32_t i = 0; i < probes; ++i) {
        const std::uint32_t seed = count / probes * i;
        const matching::HandTemplate probe = matching::templates_in(simulated_record(seed, 2)).at(0);
        const Clock::time_point start = Clock::now();
        const std::string found = registry.identify({probe}).subject;
        times.push_back(milliseconds_since(start));
        const char* failure = found.empty() ? "missed" : "mistaken";
        ++outcomes[found == "subject-" + std::to_string(seed) ? "found" : failure];
        outcomes["strangers_accepted"] +=
            registry.identify({matching::templates_in(simulated_record(count + i)).at(0)}).match ? 1 : 0;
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
    const auto count = static_cast<std::uint32_t>(std::stoul(argc > 1 ? argv[1] : "100000"));
    daemon::start_logging();
    daemon::set_log_level(daemon::LogLevel::warning);
    const tests::Scratch scratch;
    tests::fill(scratch / "state", count);
    json::object report = {{"subjects", count},
                           {"store_mib", std::filesystem::file_size(scratch / "state/handspan.db") >> 20}};
    tests::measure_service(scratch / "state", report);
    tests::measure_searches(scratch / "state", count, report);
    std::cout << proto::to_json_text(report) << '\n';
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
