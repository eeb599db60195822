#pragma once

#include <filesystem>
#include <string>

#include "codecs/decoders.h"

// Recognises a file by its first bytes.
namespace handspan::codecs {

/// So many of a file's first bytes are enough to recognise it.
constexpr std::size_t signature_size = 256;

using Decoder = StoredImage (*)(ByteSpan);

/// Null for a file that is no image of a supported format.
Decoder decoder_for(ByteSpan file);

/// Says what a file without a decoder is, and what to do with it.
std::string describe_unsupported(ByteSpan file, const std::filesystem::path& path);

}  // namespace handspan::codecs
