#pragma once

#include <string>
#include <string_view>

#include "proto/varlink/json.h"

namespace handspan::proto {

/// Builds a value of the Varlink type Finding: the result of one health check.
inline json::object finding(std::string_view name, std::string_view state, const std::string& detail,
                            const std::string& remedy = {}) {
    return {{"name", name}, {"state", state}, {"detail", detail}, {"remedy", or_null(remedy)}};
}

}  // namespace handspan::proto
