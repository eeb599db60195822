#pragma once

#include "proto/varlink/json.h"

namespace handspan::proto {

/// The interface's type Finding.
inline json::object finding(std::string_view name, std::string_view state, const std::string& detail,
                            const std::string& remedy = {}) {
    return {{"name", name}, {"state", state}, {"detail", detail}, {"remedy", or_null(remedy)}};
}

}  // namespace handspan::proto
