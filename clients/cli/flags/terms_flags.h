#pragma once

#include <CLI/CLI.hpp>
#include <cstdint>
#include <optional>
#include <string>

#include "proto/varlink/json.h"

namespace handspan::cli {

/// A subject's consent reference and expiry, as the service takes them. One that is not set stays as it is.
struct RetentionTerms {
    std::optional<std::string> consent;   ///< Empty text removes it.
    std::optional<std::int64_t> expires;  ///< In seconds since 1970, or 0 for never.

    /// One that is not set is added as null.
    [[nodiscard]] json::object added_to(json::object parameters) const;
};

/// Adds --consent and --expires.
void add_terms_flags(CLI::App& app, RetentionTerms& terms);

}  // namespace handspan::cli
