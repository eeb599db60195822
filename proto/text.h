#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "proto/bytes.h"

namespace handspan::proto {

/// Replaces each byte that is not part of well-formed UTF-8 with U+FFFD, as JSON requires.
std::string valid_utf8(std::string_view text);

/// The UTF-8 text of a file that was saved as UTF-8 or UTF-16, with or without a byte-order mark, and with
/// any system's line ends. Bytes of other encodings become U+FFFD.
std::string text_of_file(ByteSpan file);

/// Makes outside text safe for one line of a terminal or a log: control characters become \xNN.
std::string printable(std::string_view text);

std::string to_hex(ByteSpan bytes);
std::string to_base64(ByteSpan bytes);
std::optional<Bytes> from_base64(std::string_view text);

}  // namespace handspan::proto
