#include "imaging/model/model_reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <boost/crc.hpp>
#include <charconv>
#include <cmath>
#include <stdexcept>

namespace handspan::imaging {
namespace {

constexpr std::string_view white_space = " \t\r\n";

/// The checksum passes over white space, so that an editor's line ends do not matter.
std::string checksum_of(std::string_view text) {
    boost::crc_32_type crc;
    for (const char character : text) {
        if (white_space.find(character) == std::string_view::npos) {
            crc.process_byte(static_cast<unsigned char>(character));
        }
    }
    return fmt::format("{:08x}", crc.checksum());
}

}  // namespace

std::string with_checksum(std::string_view text) {
    return fmt::format("{}\ncrc32 {}\n", text, checksum_of(text));
}

void fail_damaged_model() {
    throw std::invalid_argument("the model is damaged. Copy it again, or make it with `handspan train`.");
}

std::string_view ModelReader::word() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(white_space), rest_.size()));
    const std::string_view next = rest_.substr(0, rest_.find_first_of(white_space));
    rest_.remove_prefix(next.size());
    return next;
}

ModelReader& ModelReader::after(std::string_view expected) {
    if (word() != expected) {
        fail_damaged_model();
    }
    return *this;
}

float ModelReader::number(float least, float most) {
    const std::string_view text = word();
    float value = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
    if (error != std::errc() || end != text.end() || std::isnan(value) || value < least || value > most) {
        fail_damaged_model();
    }
    return value;
}

std::vector<float> ModelReader::numbers(std::size_t count) {
    std::vector<float> values(count);
    read(values);
    return values;
}

void ModelReader::read(std::span<float> values) {
    std::ranges::generate(values, [&] { return number(); });
}

void ModelReader::finish() {
    after("crc32").after(checksum_of(text_.substr(0, text_.rfind("crc32")))).after("");
}

}  // namespace handspan::imaging
