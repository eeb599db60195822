#include "config/value.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>

namespace handspan::config {

std::string Value::text() const {
    const auto text = node_->value_exact<std::string>();
    if (!text || text->empty() || text->find('\0') != std::string::npos) {
        throw std::invalid_argument("must be text in double quotes, and not empty");
    }
    if (text->find("\uFFFD") != std::string::npos) {
        throw std::invalid_argument("has a character in an unknown encoding. Save the file as UTF-8");
    }
    return *text;
}

int Value::integer(int least, int most) const {
    const auto value = node_->is_number() ? node_->value<int>() : std::nullopt;
    if (!value || *value < least || *value > most) {
        throw std::invalid_argument(
            fmt::format("must be a whole number from {} to {}, without quotes", least, most));
    }
    return *value;
}

bool Value::flag() const {
    const auto value = node_->value_exact<bool>();
    if (!value) {
        throw std::invalid_argument("must be true or false, without quotes");
    }
    return *value;
}

double Value::number(double least, double most) const {
    const auto value = node_->value<double>();
    if (!value || std::isnan(*value) || *value < least || *value > most) {
        throw std::invalid_argument(
            fmt::format("must be a number from {:g} to {:g}, without quotes", least, most));
    }
    return *value;
}

imaging::Fingers Value::fingers() const {
    const char* message =
        R"(must be a list such as ["index", "middle"], of thumb, index, middle, ring and little)";
    if (!node_->is_array()) {
        throw std::invalid_argument(message);
    }
    imaging::Fingers fingers;
    for (const toml::node& item : *node_->as_array()) {
        const std::optional<int> finger = imaging::finger_named(item.value_or(std::string_view()));
        if (!finger) {
            throw std::invalid_argument(message);
        }
        fingers.set(*finger);
    }
    return fingers;
}

std::size_t Value::choice(std::initializer_list<std::string_view> names) const {
    const auto* const found = std::ranges::find(names, node_->value_or(std::string_view()));
    if (found == names.end()) {
        throw std::invalid_argument(fmt::format(R"(must be one of "{}")", fmt::join(names, R"(", ")")));
    }
    return found - names.begin();
}

}  // namespace handspan::config
