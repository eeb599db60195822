#pragma once

#include <boost/algorithm/string.hpp>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>
#include <vector>

#include "tests/support/scratch.h"

namespace handspan::tests {

/// The rows of a plain CSV file, after its header.
inline std::vector<std::vector<std::string>> csv_rows(const std::filesystem::path& path) {
    std::vector<std::vector<std::string>> rows;
    std::ifstream file(path);
    std::string line;
    for (std::getline(file, line); std::getline(file, line);) {
        boost::split(rows.emplace_back(), boost::trim_copy(line), [](char c) { return c == ','; });
    }
    return rows;
}

struct RealHand {
    std::string file;
    std::string subject;
    std::string hand;
    std::string side;
    std::optional<double> ppcm;
    std::string expect;

    [[nodiscard]] std::string folder() const { return file.substr(0, file.find('/')); }
    [[nodiscard]] std::filesystem::path path() const { return shared("data/hands/" + file); }
};

inline std::vector<RealHand> real_hands() {
    std::vector<RealHand> hands;
    for (const auto& row : csv_rows(shared("data/hands/manifest.csv"))) {
        hands.push_back({row[0], row[1], row[2], row[3],
                         row[4].empty() ? std::nullopt : std::optional(std::stod(row[4])), row[5]});
    }
    return hands;
}

}  // namespace handspan::tests
