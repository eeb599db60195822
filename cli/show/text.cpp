#include "cli/show/text.h"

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

std::string counted(std::size_t count, const std::string& noun) {
    return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

}  // namespace handspan::cli
