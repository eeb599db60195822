#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace handspan::web {

/// Reads the token. A missing file is first made, with a random token and mode 0600. Throws FileError if the
/// file holds no usable token, or if every user may read or write it.
std::string load_token(const std::filesystem::path& file);

/// Compares in a time that does not depend on where the two differ.
bool is_same_token(std::string_view given, std::string_view token);

}  // namespace handspan::web
