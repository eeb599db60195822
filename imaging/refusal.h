#pragma once

#include <optional>

#include "imaging/hint.h"
#include "imaging/segment/segment.h"

namespace handspan::imaging {

/// Why a segmentation is no usable hand; nothing if it is one.
std::optional<Hint> refusal_of(const Segmentation& found);

}  // namespace handspan::imaging
