#pragma once

#include <cstdint>
#include <vector>

#include "base/bytes.h"
#include "proto/violation.h"

// BER tag-length-value elements, as far as CBEFF uses them.
namespace handspan::proto {

struct BerElement {
    std::uint32_t tag = 0;
    ByteSpan value;
    std::size_t offset = 0;  ///< Where the value starts in the file.
};

Bytes tag_bytes(std::uint32_t tag);
void append_ber(Bytes& out, std::uint32_t tag, ByteSpan value);

/// The elements inside `parent`. An element that overruns its parent is reported and truncated.
std::vector<BerElement> ber_children(const BerElement& parent, Violations& violations);

/// The first element with this tag, or null.
const BerElement* find_tag(const std::vector<BerElement>& elements, std::uint32_t wanted);

}  // namespace handspan::proto
