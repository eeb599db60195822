#include "base/text.h"

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <boost/nowide/utf/convert.hpp>
#include <cmath>
#include <iomanip>
#include <sstream>

#include <boost/beast/core/detail/base64.hpp>

#include <array>
#include <bit>

namespace handspan {
namespace {

namespace base64 = boost::beast::detail::base64;

struct Character {
    char32_t code;
    std::size_t size;
};

std::optional<Character> first_character(std::string_view text) {
    const auto lead = static_cast<std::uint8_t>(text[0]);
    const auto size = static_cast<std::size_t>(std::countl_one(lead));
    if (size == 0) {
        return Character{lead, 1};
    }
    if (size == 1 || size > 4 || size > text.size()) {
        return std::nullopt;
    }
    char32_t code = lead & (0x7FU >> size);
    for (const char byte : text.substr(1, size - 1)) {
        if ((byte & 0xC0) != 0x80) {
            return std::nullopt;
        }
        code = code << 6 | (byte & 0x3F);
    }
    constexpr std::array<char32_t, 5> smallest = {0, 0, 0x80, 0x800, 0x10000};
    if (code < smallest.at(size) || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) {
        return std::nullopt;
    }
    return Character{code, size};
}

bool is_control(char32_t code) {
    const bool reorders_text = (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
    return code < 0x20 || (code >= 0x7F && code < 0xA0) || reorders_text;
}

std::string from_utf16(ByteSpan bytes, std::size_t high_byte) {
    std::u16string units;
    for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
        units += static_cast<char16_t>(bytes[i + high_byte] << 8 | bytes[i + 1 - high_byte]);
    }
    return boost::nowide::utf::convert_string<char>(units.data(), units.data() + units.size());
}

}  // namespace

std::string valid_utf8(std::string_view text) {
    std::string out;
    while (!text.empty()) {
        const auto character = first_character(text);
        out += character ? text.substr(0, character->size) : "\uFFFD";
        text.remove_prefix(character ? character->size : 1);
    }
    return out;
}

std::string text_of_file(ByteSpan file, OtherEncoding other) {
    std::string text(file.begin(), file.end());
    // Without a mark, UTF-16 shows by the zero in its first character.
    if (text.starts_with("\xFF\xFE") || (text.size() > 1 && text[0] != 0 && text[1] == 0)) {
        text = from_utf16(file, 1);
    } else if (text.starts_with("\xFE\xFF") || (text.size() > 1 && text[0] == 0 && text[1] != 0)) {
        text = from_utf16(file, 0);
    }
    if (text.starts_with("\xEF\xBB\xBF")) {
        text.erase(0, 3);
    }
    boost::replace_all(text, "\r\n", "\n");
    std::ranges::replace(text, '\r', '\n');
    std::string valid = valid_utf8(text);
    // Only if no other character is UTF-8: a mixed file is damaged, not old.
    const auto is_ascii = [](unsigned char byte) { return byte < 0x80; };
    if (other == OtherEncoding::as_latin_1 &&
        std::ranges::all_of(boost::replace_all_copy(valid, "\uFFFD", ""), is_ascii) && valid != text) {
        std::u32string codes(text.size(), 0);
        std::ranges::transform(text, codes.begin(), [](unsigned char byte) { return byte; });
        return boost::nowide::utf::convert_string<char>(codes.data(), codes.data() + codes.size());
    }
    return valid;
}

std::string printable(std::string_view text) {
    std::string out;
    while (!text.empty()) {
        const auto character = first_character(text);
        const std::string_view bytes = text.substr(0, character ? character->size : 1);
        if (character && !is_control(character->code)) {
            out += bytes;
        } else {
            for (const char byte : bytes) {
                out += "\\x" + to_hex(std::array{static_cast<std::uint8_t>(byte)});
            }
        }
        text.remove_prefix(bytes.size());
    }
    return out;
}

std::string rounded_text(double number, int decimals) {
    std::ostringstream text;
    text << std::fixed << std::setprecision(decimals)
         << (std::abs(number) * std::pow(10, decimals) <= 0.5 ? 0 : number);
    return text.str();
}

std::string iso_time(std::chrono::sys_seconds time) {
    const std::time_t seconds = time.time_since_epoch().count();
    std::tm fields{};
    if (::gmtime_r(&seconds, &fields) == nullptr) {
        return "";
    }
    std::ostringstream text;
    text << std::setfill('0') << std::setw(4) << fields.tm_year + 1900
         << std::put_time(&fields, "-%m-%dT%TZ");
    return text.str();
}

std::string to_hex(ByteSpan bytes) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    std::string out;
    for (const std::uint8_t byte : bytes) {
        out += digits[byte >> 4];
        out += digits[byte & 15];
    }
    return out;
}

std::string to_base64(ByteSpan bytes) {
    std::string text(base64::encoded_size(bytes.size()), '\0');
    base64::encode(text.data(), bytes.data(), bytes.size());
    return text;
}

std::optional<Bytes> from_base64(std::string_view text) {
    if (text.size() % 4 != 0) {
        return std::nullopt;
    }
    Bytes bytes(base64::decoded_size(text.size()));
    bytes.resize(base64::decode(bytes.data(), text.data(), text.size()).first);
    // The decoder stops quietly at the first foreign character.
    return to_base64(bytes) == text ? std::optional(std::move(bytes)) : std::nullopt;
}

}  // namespace handspan
