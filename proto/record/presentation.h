#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "proto/chain/chain_code.h"

namespace handspan::proto {

struct PresentationFault {
    std::size_t point;  ///< Where in the silhouette the fault first shows.
    std::string_view message;
};

/// Each rule of 6.4 that the silhouette breaks. The writer and the validator share it.
std::vector<PresentationFault> check_presentation(std::span<const Point> silhouette);

}  // namespace handspan::proto
