#include <fmt/format.h>

#include <boost/crc.hpp>
#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "matching/model_file.h"
#include "matching/score.h"
#include "tests/fuzz/target.h"

namespace handspan::fuzz {
namespace {

/// Without the right checksum, no mutated model would be accepted and used.
std::string with_model_checksum(std::string_view text) {
    text = text.substr(0, text.rfind("crc32"));
    boost::crc_32_type crc;
    for (const char character : text) {
        if (std::string_view(" \t\r\n").find(character) == std::string_view::npos) {
            crc.process_byte(static_cast<unsigned char>(character));
        }
    }
    return fmt::format("{}\ncrc32 {:08x}\n", text, crc.checksum());
}

std::optional<matching::Model> parsed_model(std::string_view text) try {
    return matching::parse_model(text);
} catch (const std::invalid_argument&) {
    return std::nullopt;
}

void check_scores(const matching::Model& model) {
    for (const matching::HandTemplate::Feature left_out : {0, 2, 12}) {
        const matching::HandTemplate first = {
            {.left_out = left_out, .has_size = 1, .widths = {-14000, -14000, -14500, -15500}}};
        matching::HandTemplate second = first;
        second.size = 300;
        second.fingers[3].fill(100);
        for (const double score :
             {compare(first, second, model).score, compare(second, second, model).score}) {
            require(score >= 0 && score <= matching::max_score, "a score is a number in its range");
        }
    }
}

void check_model(ByteSpan input) {
    for (const std::string& text : {std::string(as_text(input)), with_model_checksum(as_text(input))}) {
        if (const std::optional<matching::Model> model = parsed_model(text)) {
            check_scores(*model);
        }
    }
}

std::vector<Bytes> model_seeds() {
    const std::string text = model_text(*matching::built_in_model());
    require(parsed_model(with_model_checksum(text)).has_value(),
            "this target computes the parser's checksum");
    return {bytes_in(text)};
}

}  // namespace

Target model_target() {
    return {.check = check_model, .seeds = model_seeds, .max_input_size = std::size_t{1} << 17};
}

}  // namespace handspan::fuzz
