#include "proto/fleet/id_digest.h"

#include <sodium.h>

#include <string>

namespace handspan::proto {

Bytes keyed_hash(const SealingKey& key, std::string_view text) {
    Bytes hash(crypto_generichash_BYTES_MIN);
    crypto_generichash(hash.data(), hash.size(), bytes_of(text).data(), text.size(), key.data(), key.size());
    return hash;
}

Bytes id_digest(const SealingKey& key, std::string_view id) {
    return keyed_hash(key, "id\n" + std::string(id));
}

}  // namespace handspan::proto
