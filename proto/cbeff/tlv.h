#pragma once

#include <vector>

#include "proto/cbeff/block.h"

// The TLV patron format of CBEFF.
namespace handspan::proto {

bool is_cbeff_tlv(ByteSpan file);

/// Always writes the group and its count, and each header before its block, as other readers require.
/// A security block goes last in the last template, and so ends the file.
Bytes write_cbeff_tlv(const std::vector<CbeffBlock>& blocks, ByteSpan security_block = {});

/// Reads a group or a single template. A damaged file gives the blocks that could be read, and violations.
std::vector<CbeffBlock> read_cbeff_tlv(ByteSpan file, Violations& violations);

}  // namespace handspan::proto
