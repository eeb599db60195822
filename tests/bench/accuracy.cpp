// Prints the error rates under each change of camera. usage: accuracy DATA_DIR [CHANGE...]
#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <exception>
#include <numeric>
#include <span>

#include "matching/gallery.h"
#include "matching/model_file.h"
#include "tests/support/camera_changes.h"
#include "tests/support/records.h"
#include "tests/support/research_data.h"

namespace handspan::tests {
namespace {

std::string rates_of(const std::optional<matching::Errors>& errors) {
    return errors && errors->rates ? fmt::format("{:8.3f} {:7.1f}", 100 * errors->rates->false_matches.value,
                                                 100 * errors->rates->false_rejects.value)
                                   : fmt::format("{:>8} {:>7}", "-", "-");
}

void print_row(std::string_view name, const Accuracy& accuracy, auto errors_in) {
    fmt::print("{:28} {:7.1f} {}   {:8.1f} {}\n", name, 100 * accuracy.record_share,
               rates_of(errors_in(accuracy.by_outline)), 100 * accuracy.pattern_share,
               rates_of(errors_in(accuracy.with_pattern)));
    std::ignore = std::fflush(stdout);
}

void print_counts(std::string_view name, const ErrorCounts& counts) {
    fmt::print("{:28} {} of {} impostor pairs match, and {} of {} genuine pairs do not\n", name,
               counts.false_matches, counts.impostor_pairs, counts.false_rejects, counts.genuine_pairs);
}

void print_other_cameras(const ResearchData& data) {
    ErrorCounts by_outline;
    ErrorCounts with_pattern;
    fmt::print("\n");
    for (const auto& [name, accuracy] : data.of_other_cameras()) {
        print_counts(name + ", outline", ErrorCounts() += accuracy.by_outline);
        print_counts(name + ", pattern", ErrorCounts() += accuracy.with_pattern);
        by_outline += accuracy.by_outline;
        with_pattern += accuracy.with_pattern;
    }
    print_counts("other cameras, outline", by_outline);
    print_counts("other cameras, pattern", with_pattern);
}

void print_light_changes(const std::filesystem::path& folder) {
    fmt::print("\n{:28} {:>8} {:>8} {:>10} {:>8} {:>10}\n", "against the plain picture", "pictures",
               "records", "mismatches", "patterns", "mismatches");
    for (const auto& [name, outcomes] : under_light_changes(folder, 1)) {
        fmt::print("{:28} {:8} {:8} {:10} {:8} {:10}\n", name, outcomes.pictures, outcomes.records,
                   outcomes.mismatches, outcomes.patterns, outcomes.pattern_mismatches);
    }
}

/// Searches 10,000 simulated enrolments as the duplicate check does, with and without the hands' sizes.
void print_duplicates() {
    constexpr std::uint32_t subjects = 10'000;
    constexpr std::uint32_t tries = 1'000;
    const auto enrolment_of = [](std::uint32_t person, std::uint32_t first) {
        matching::Templates placements;
        for (std::uint32_t placement = first; placement < first + 3; ++placement) {
            if (const auto hand = matching::template_of(simulated_view(person, placement))) {
                placements.push_back(*hand);
            }
        }
        return matching::combined(placements);
    };
    matching::Gallery gallery(matching::built_in_model());
    for (std::uint32_t person = 1; person <= subjects; ++person) {
        gallery.add(std::to_string(person), {enrolment_of(person, 1)});
    }
    for (const auto& [people, first] :
         {std::pair("new people", subjects + 1), {"people who are enrolled", 1}}) {
        std::array<int, 2> refused{};
        for (std::uint32_t person = first; person < first + tries; ++person) {
            matching::HandTemplate hand = enrolment_of(person, 4);
            for (int& count : refused) {
                const matching::Gallery::Search found = gallery.search({hand});
                const double needed =
                    matching::identification_threshold(matching::duplicate_threshold, subjects);
                count += found.best.score >= needed ? 1 : 0;
                hand.has_size = 0;
            }
        }
        fmt::print("Of {} simulated {}, {} are refused as duplicates, and {} by shape alone.\n", tries,
                   people, refused[0], refused[1]);
    }
}

void print_accuracy(const std::filesystem::path& folder, std::span<char*> chosen) {
    using matching::Evaluation;
    const ResearchData data(folder);
    fmt::print(
        "At the default threshold, in percent. The three columns on the right are with the skin pattern.\n"
        "{:28} {:>7} {:>8} {:>7}   {:>8} {:>8} {:>7}\n",
        "palms between pegs", "records", "matches", "rejects", "patterns", "matches", "rejects");
    const auto all_pairs = std::mem_fn(&Evaluation::all_pairs);
    const Accuracy pegs = data.of_pegs();
    print_row("unchanged", pegs, all_pairs);
    print_row("unchanged, another sitting", pegs, std::mem_fn(&Evaluation::other_sittings));
    print_row("unchanged, enrolment of three", pegs, std::mem_fn(&Evaluation::enrolments));
    for (const CameraChange& change : camera_changes()) {
        if (chosen.empty() || std::ranges::find(chosen, change.name) != chosen.end()) {
            print_row(change.name, data.of_pegs_with(change.name), all_pairs);
        }
    }
    print_other_cameras(data);
    const auto [all, better] = data.with_and_without_lowest_quality();
    print_counts("all sets", all);
    print_counts("without the lowest quality", better);
    print_light_changes(folder);

    const std::vector<double> rates = simulated_false_match_rates(20, 5000);
    fmt::print(
        "\nOf 5,000 simulated strangers, {:.2f} % match one of 20 simulated subjects, and {:.2f} % the "
        "worst.\n",
        100 * std::reduce(rates.begin(), rates.end()) / static_cast<double>(rates.size()),
        100 * std::ranges::max(rates));
    print_duplicates();
}

}  // namespace
}  // namespace handspan::tests

int main(int argc, char** argv) try {
    const std::span arguments(argv, argc);
    if (arguments.size() < 2) {
        fmt::print(stderr, "usage: accuracy DATA_DIR [CHANGE...]\n");
        return 2;
    }
    handspan::tests::print_accuracy(arguments[1], arguments.subspan(2));
} catch (const std::exception& error) {
    std::ignore = std::fputs(error.what(), stderr);
    return 2;
}
