#pragma once

#include "proto/record/record_file.h"

// Moving conforming records between wrappers. All throw std::invalid_argument if the result would not
// conform.
namespace handspan::proto {

/// What a conversion could not carry over, each as a phrase such as "the capture time of image 1".
using Losses = std::vector<std::string>;

/// Drops the block's security block, if it has one. Its data or its file is about to change.
bool drop_security_block(RecordFile::Block& block);

/// All blocks in TLV or XML. `product` goes into the header that a bare record gets.
Bytes wrapped(const RecordFile& file, Wrapper wrapper, Losses& lost, std::optional<RegistryId> product = {});

/// The hand blocks as one bare record; the vascular ones if `wants_vascular`, or if there is no hand.
Bytes unwrapped(const RecordFile& file, bool wants_vascular, Losses& lost);

/// The file in another wrapper, or untouched if it has that one.
Bytes rewrapped(const Bytes& file, Wrapper wrapper);

/// Untouched unless it conforms and has both vascular and other blocks.
Bytes without_vascular_blocks(const Bytes& file);

}  // namespace handspan::proto
