#pragma once

#include <string_view>
#include <vector>

#include "proto/cbeff/block.h"

// The XML patron format of CBEFF.
namespace handspan::proto {

constexpr int max_xml_depth = 16;
/// Bounds memory: a parsed tag or attribute takes many times the size of its text.
constexpr std::ptrdiff_t max_xml_tags = 50000;

/// A file with a security block ends in these, with the block's base64 between them.
constexpr std::string_view xml_security_start = "<SB>";
constexpr std::string_view xml_security_end = "</SB>\n</BIR>\n";

bool is_cbeff_xml(ByteSpan file);

/// Writes one outer BIR for the group, which holds one BIR for each block.
Bytes write_cbeff_xml(const std::vector<CbeffBlock>& blocks, ByteSpan security_block = {});

/// Reads the blocks at any depth, each with the fields that it inherits. Resolves no entities but XML's own.
std::vector<CbeffBlock> read_cbeff_xml(ByteSpan file, Violations& violations);

}  // namespace handspan::proto
