#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "proto/chain/chain_code.h"

namespace handspan::proto {

struct PresentationFault {
    std::size_t point;  ///< The index of the first point that breaks the rule.
    std::string_view message;
};

/// Lists each rule of 6.4 that the silhouette breaks. Both the writer and the validator use this check.
std::vector<PresentationFault> check_presentation(std::span<const Point> silhouette);

}  // namespace handspan::proto
