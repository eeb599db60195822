// Runs a fuzz target without libFuzzer: on its seeds and on fixed mutations of them, or on the given inputs.
#include <algorithm>
#include <array>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <random>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "base/file.h"
#include "tests/fuzz/target.h"

namespace handspan::fuzz {
namespace {

constexpr std::size_t mutation_count = 400;

void mutate(Bytes& input, std::mt19937& random) {
    constexpr std::array<std::uint8_t, 6> extremes = {0, 1, 0x7F, 0x80, 0xFF, '9'};
    constexpr std::size_t usual_header_size = 64;
    const std::size_t reach = random() % 2 == 0 ? std::min(input.size(), usual_header_size) : input.size();
    const auto at = input.begin() + static_cast<std::ptrdiff_t>(random() % reach);
    const Bytes run(at, at + std::min(input.end() - at, static_cast<std::ptrdiff_t>(1 + random() % 16)));
    switch (random() % 8) {
        case 0:
            input.erase(at, input.end());
            break;
        case 1:
            input.erase(at, at + std::ssize(run));
            break;
        case 2:
            input.insert(at, run.begin(), run.end());
            break;
        case 3:
        case 4:
            *at = extremes.at(random() % extremes.size());
            break;
        default:
            *at ^= 1U << random() % 8;
    }
}

std::vector<Bytes> with_mutations(std::vector<Bytes> inputs) {
    std::mt19937 random(19794);
    const std::size_t seed_count = inputs.size();
    for (std::size_t i = 0; i < mutation_count; ++i) {
        Bytes input = inputs[i % seed_count];
        for (auto edits = 1 + random() % 3; edits > 0 && !input.empty(); --edits) {
            mutate(input, random);
        }
        inputs.push_back(std::move(input));
    }
    return inputs;
}

void run_short(const Target& target, const std::filesystem::path& last_input) {
    std::cerr << "After a failure, its input is in " << last_input.string() << '\n';
    for (const Bytes& input : with_mutations(target.seeds())) {
        std::ofstream(last_input, std::ios::binary) << std::string(input.begin(), input.end());
        // A copy has no spare capacity to hide an overrun from ASan.
        target.check(Bytes(input));
    }
    std::filesystem::remove(last_input);
}

}  // namespace
}  // namespace handspan::fuzz

int main(int count, char** values) {  // NOLINT(bugprone-exception-escape): an escape is a finding.
    using namespace handspan;
    const std::span arguments(values, count);
    const fuzz::Target target = fuzz::chosen_target(arguments);
    if (arguments.size() == 2) {
        const std::string option = arguments[1];
        fuzz::run_short(target, std::filesystem::absolute(option.substr(option.find('=') + 1) + ".input"));
    }
    for (const char* path : arguments.subspan(2)) {
        target.check(read_file(path, target.max_input_size));
    }
}
