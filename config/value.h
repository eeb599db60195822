#pragma once

#include <toml++/toml.h>

#include <cstdint>
#include <filesystem>
#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>

#include "imaging/shape/fingers.h"

namespace handspan::config {

/// The value of one key. If it has the wrong type or is out of range, an accessor throws
/// std::invalid_argument with a message that says what is allowed.
class Value {
public:
    Value(const toml::node& node, std::filesystem::path folder) : node_(&node), folder_(std::move(folder)) {}

    [[nodiscard]] std::string text() const;
    [[nodiscard]] int integer(int least, int most) const;
    [[nodiscard]] bool flag() const;
    [[nodiscard]] bool is(std::string_view word) const { return node_->value_or(std::string_view()) == word; }
    [[nodiscard]] bool is(int whole) const { return node_->value_exact<std::int64_t>() == whole; }
    [[nodiscard]] double number(double least, double most) const;
    [[nodiscard]] std::filesystem::path path() const { return resolved(text()); }
    /// Resolves a relative path against the folder of the settings file.
    [[nodiscard]] std::filesystem::path resolved(const std::filesystem::path& path) const {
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
