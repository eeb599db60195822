#pragma once

#include <vector>

#include "proto/cbeff/block.h"

// The TLV patron format of CBEFF.
namespace handspan::proto {

/// True for a group or a single template, also inside a passport's data group.
bool is_cbeff_tlv(ByteSpan file);

/// The wrapper inside a passport's data group 2, 3 or 4 (tag 75, 63 or 76). Any other file is returned whole,
/// and so is a data group whose lengths are wrong.
ByteSpan without_data_group(ByteSpan file);

/// Always writes the group and its count, and each header before its block, as other readers require.
/// A security block goes last in the last template, and so ends the file.
Bytes write_cbeff_tlv(const std::vector<CbeffBlock>& blocks, ByteSpan security_block = {});

/// Reads a group or a single template. A damaged file gives the blocks that could be read, and violations.
std::vector<CbeffBlock> read_cbeff_tlv(ByteSpan file, Violations& violations);

}  // namespace handspan::proto
