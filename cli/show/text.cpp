#include "cli/show/text.h"

#include <array>
#include <ctime>

#include "proto/text.h"

namespace handspan::cli {

std::string plain(const json::value& value) {
    if (value.is_null()) {
        return "unknown";
    }
    return proto::printable(value.is_string() ? std::string(value.get_string()) : proto::to_json_text(value));
}

std::string row(std::string_view label, std::string_view text) {
    constexpr std::size_t column = 22;
    std::string line = "  " + std::string(label);
    line.resize(std::max(line.size() + 1, column), ' ');
    return line + std::string(text) + "\n";
}

std::string in_utc(std::chrono::sys_seconds time) {
    const std::time_t seconds = time.time_since_epoch().count();
    std::tm fields{};
    std::array<char, 32> text{};
    return {text.data(), std::strftime(text.data(), text.size(), "%FT%TZ", ::gmtime_r(&seconds, &fields))};
}

std::string counted(std::size_t count, const std::string& noun) {
    return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

}  // namespace handspan::cli
