#pragma once

#include "proto/section.h"
#include "proto/vascular/layout.h"

namespace handspan::proto {

/// The size of the header that starts `bytes`, which hold at least its fixed part.
std::size_t image_header_size(ByteSpan bytes, Edition edition);

/// Reads and validates a whole header.
VascularImage read_image_header(const Section& header, Edition edition);

}  // namespace handspan::proto
