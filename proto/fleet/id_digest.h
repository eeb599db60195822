#pragma once

#include <string_view>

#include "base/bytes.h"
#include "base/sealing.h"

namespace handspan::proto {

/// BLAKE2b in 16 bytes.
Bytes keyed_hash(const SealingKey& key, std::string_view text);

/// Stands for a subject's id, in a fleet's database and in a store, also after the id has been purged.
Bytes id_digest(const SealingKey& key, std::string_view id);

}  // namespace handspan::proto
