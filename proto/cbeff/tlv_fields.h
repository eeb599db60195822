#pragma once

#include <string_view>

#include "proto/cbeff/ber.h"
#include "proto/cbeff/block.h"

// The header fields of the TLV patron format.
namespace handspan::proto {

/// The value of a template's header element (A1).
Bytes tlv_header_bytes(const CbeffHeader& header);
CbeffHeader read_tlv_header(const BerElement& element, Violations& violations);

/// Keeps an element that CbeffHeader has no member for. Its path is `place`, followed by its tag.
ForeignField foreign_tlv_field(std::string_view place, const BerElement& element);
/// Appends the foreign fields that were read inside the header element, or else those beside it.
void append_foreign_tlv_fields(Bytes& out, const CbeffHeader& header, bool of_header);

}  // namespace handspan::proto
