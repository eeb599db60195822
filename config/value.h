#pragma once

#include <toml++/toml.h>

#include <filesystem>
#include <initializer_list>

#include "imaging/shape/fingers.h"

namespace handspan::config {

/// One key's value. A reading that does not fit throws std::invalid_argument, saying what would.
class Value {
public:
    Value(const toml::node& node, std::filesystem::path folder) : node_(&node), folder_(std::move(folder)) {}

    [[nodiscard]] std::string text() const;
    [[nodiscard]] int integer(int least, int most) const;
    [[nodiscard]] bool flag() const;
    [[nodiscard]] bool is(std::string_view word) const { return node_->value_or(std::string_view()) == word; }
    [[nodiscard]] bool is(int whole) const { return node_->value_exact<std::int64_t>() == whole; }
    [[nodiscard]] double number(double least, double most) const;
    [[nodiscard]] std::filesystem::path path() const { return from_here(text()); }
    /// Relative paths start at the settings file.
    [[nodiscard]] std::filesystem::path from_here(const std::filesystem::path& path) const {
        return folder_ / path;
    }
    [[nodiscard]] imaging::Fingers fingers() const;
    /// The position of the value among `names`.
    [[nodiscard]] std::size_t choice(std::initializer_list<std::string_view> names) const;

private:
    const toml::node* node_;
    std::filesystem::path folder_;
};

}  // namespace handspan::config
