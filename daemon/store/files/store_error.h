#pragma once

#include <fmt/format.h>

#include <filesystem>
#include <stdexcept>
#include <string>

namespace handspan::daemon {

/// The store or one of its keys cannot be read or written. The message names the file, the cause and the
/// remedy.
class StoreError : public std::runtime_error {
public:
    StoreError(const std::filesystem::path& path, const std::string& problem)
        : std::runtime_error(fmt::format("{}: {}", path.string(), problem)) {}
};

class WrongKey : public StoreError {
public:
    using StoreError::StoreError;
};

/// The store has a schema that this program does not know yet.
class NewerStore : public StoreError {
public:
    using StoreError::StoreError;
};

}  // namespace handspan::daemon
