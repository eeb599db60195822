// fuzz --target=NAME --write-seeds FOLDER
// fuzz --target=NAME [LIBFUZZER_FLAG...] [CORPUS...|INPUT...]
#include <cstdint>
#include <filesystem>
#include <opencv2/core/utility.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "base/file.h"
#include "tests/fuzz/target.h"

namespace handspan::fuzz {
namespace {

/// Memory that is not the parser's: ASan's shadow and quarantine, the libraries and the corpus.
constexpr int resident_overhead_mb = 1024;

Target fuzzed_target;

void write_seeds(const std::filesystem::path& folder) {
    int number = 0;
    for (const Bytes& seed : fuzzed_target.seeds()) {
        write_file(folder / ("seed-" + std::to_string(++number)), seed);
    }
}

std::vector<std::string> limit_flags(const Target& target) {
    return {"-max_len=" + std::to_string(target.max_input_size),
            "-malloc_limit_mb=" + std::to_string(target.max_allocation_mb),
            "-rss_limit_mb=" + std::to_string(resident_overhead_mb + 2 * target.max_allocation_mb),
            "-timeout=" + std::to_string(target.max_seconds)};
}

}  // namespace

/// The limits are added here, so that a replay has them too. libFuzzer ignores flags with two dashes.
extern "C" int LLVMFuzzerInitialize(int* count, char*** values) {
    static std::vector<char*> arguments(*values, *values + *count);
    fuzzed_target = chosen_target(arguments);
    cv::setNumThreads(0);
    if (arguments.size() == 4 && std::string_view(arguments[2]) == "--write-seeds") {
        write_seeds(arguments[3]);
        std::quick_exit(0);
    }
    static std::vector<std::string> limits = limit_flags(fuzzed_target);
    for (std::string& flag : limits) {
        arguments.insert(arguments.begin() + 2, flag.data());
    }
    *count = static_cast<int>(arguments.size());
    *values = arguments.data();
    return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    fuzzed_target.check({data, size});
    return 0;
}

}  // namespace handspan::fuzz
