#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "base/bytes.h"

// Authenticated encryption with XChaCha20-Poly1305, under a new random nonce each time. Call sodium_init()
// first.
namespace handspan {

using SealingKey = std::array<std::uint8_t, 32>;

/// The result can be opened only with the same associated data. It is padded to hide the exact size of
/// `plain`.
Bytes seal(const SealingKey& key, ByteSpan plain, std::string_view associated_data);

/// Empty if the key or the associated data differ from those of seal(), or the bytes were changed.
std::optional<Bytes> open_sealed(const SealingKey& key, ByteSpan sealed, std::string_view associated_data);

}  // namespace handspan
