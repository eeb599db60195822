#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

#include "base/bytes.h"

namespace handspan {

/// Replaces each byte that is not part of well-formed UTF-8 with U+FFFD, as JSON requires.
std::string valid_utf8(std::string_view text);

/// What becomes of the bytes of another encoding: U+FFFD, or the characters that they are in Latin-1.
enum class OtherEncoding : std::uint8_t { replaced, as_latin_1 };

/// The UTF-8 text of a file that was saved as UTF-8 or UTF-16, with or without a byte-order mark, and with
/// any system's line ends.
std::string text_of_file(ByteSpan file, OtherEncoding other = OtherEncoding::replaced);

/// Makes outside text safe for one line of a terminal or a log: control characters become \xNN.
std::string printable(std::string_view text);

/// With this many decimals, and never as "-0".
std::string rounded_text(double number, int decimals);

/// Such as 2031-12-24T12:34:56Z.
std::string iso_time(std::chrono::sys_seconds time);

std::string to_hex(ByteSpan bytes);
std::string to_base64(ByteSpan bytes);
std::optional<Bytes> from_base64(std::string_view text);

}  // namespace handspan
