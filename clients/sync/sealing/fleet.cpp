#include "clients/sync/sealing/fleet.h"

#include <fmt/format.h>
#include <sodium.h>

#include <algorithm>
#include <boost/json/parse.hpp>
#include <string>
#include <utility>

#include "base/text.h"
#include "proto/fleet/id_digest.h"

namespace handspan::sync {
namespace {

constexpr std::size_t tag_nonce_size = 16;
constexpr int epoch_size = 8;

/// It follows from the fleet's first key, so that a database that replaces a lost one has the same digests.
SealingKey hash_key_from(const SealingKey& first_key) {
    SealingKey key{};
    crypto_kdf_derive_from_key(key.data(), key.size(), 1, "hashkeys", first_key.data());
    return key;
}

std::string header_associated_data(const Bytes& fleet_id) {
    return "fleet 1\n" + to_hex(fleet_id);
}

std::string subject_associated_data(std::int64_t revision, const LogEntry& entry) {
    return fmt::format("subject 1\n{}\n{}\n{}\n{}", to_hex(entry.digest), revision, entry.position,
                       to_hex(entry.tag));
}

}  // namespace

Fleet::Fleet(const FleetKeys& keys)
    : id_(keys.fleet_id), key_(keys.keys.back()), hash_key_(hash_key_from(keys.keys.front())) {}

std::optional<Fleet> Fleet::open_header(ByteSpan sealed, const Bytes& fleet_id, const SealingKey& key) {
    const std::optional<Bytes> plain = open_sealed(key, sealed, header_associated_data(fleet_id));
    if (!plain || plain->size() != sizeof hash_key_ + epoch_size) {
        return std::nullopt;
    }
    Fleet fleet({fleet_id, {key}});
    std::ranges::copy(ByteSpan(*plain).first(sizeof hash_key_), fleet.hash_key_.begin());
    fleet.epoch_ = static_cast<std::int64_t>(big_endian(ByteSpan(*plain).last(epoch_size)));
    return fleet;
}

Bytes Fleet::sealed_header() const {
    Bytes plain(hash_key_.begin(), hash_key_.end());
    append_big_endian(plain, epoch_, epoch_size);
    return seal(key_, plain, header_associated_data(id_));
}

Fleet Fleet::with(const SealingKey& key, std::int64_t epoch) const {
    Fleet changed = *this;
    changed.key_ = key;
    changed.epoch_ = epoch;
    return changed;
}

Bytes Fleet::digest_of(std::string_view subject) const {
    return proto::id_digest(hash_key_, subject);
}

Bytes Fleet::tag_of(ByteSpan nonce, const Bytes& digest, const LogEntry& previous) const {
    Bytes tag(nonce.begin(), nonce.end());
    append(tag,
           proto::keyed_hash(hash_key_, fmt::format("log\n{}\n{}\n{}\n{}\n{}", epoch_, previous.position,
                                                    to_hex(previous.tag), to_hex(digest), to_hex(nonce))));
    return tag;
}

/// The nonce makes the logs of a database and of its restored copy differ from their first new entry on.
LogEntry Fleet::entry_after(const LogEntry& previous, Bytes digest) const {
    Bytes tag = tag_of(random_bytes(tag_nonce_size), digest, previous);
    return {previous.position + 1, std::move(digest), std::move(tag)};
}

bool Fleet::follows(const LogEntry& entry, const LogEntry& previous) const {
    if (entry.position != previous.position + 1 || entry.tag.size() <= tag_nonce_size) {
        return false;
    }
    // The time of an ordinary comparison would tell the database how much of a forged tag is right.
    const Bytes expected = tag_of(ByteSpan(entry.tag).first(tag_nonce_size), entry.digest, previous);
    return entry.tag.size() == expected.size() &&
           sodium_memcmp(entry.tag.data(), expected.data(), expected.size()) == 0;
}

Bytes Fleet::seal_subject(const json::object& subject, std::int64_t revision, const LogEntry& entry) const {
    return seal(key_, bytes_of(proto::to_json_text(subject)), subject_associated_data(revision, entry));
}

std::optional<json::object> Fleet::open_subject(ByteSpan sealed, std::int64_t revision,
                                                const LogEntry& entry) const {
    const std::optional<Bytes> plain = open_sealed(key_, sealed, subject_associated_data(revision, entry));
    boost::system::error_code ignored;
    json::value subject = plain ? json::parse(as_text(*plain), ignored) : nullptr;
    return subject.is_object() ? std::optional(std::move(subject.get_object())) : std::nullopt;
}

Bytes Fleet::use_tag(std::string_view subject, std::int64_t time) const {
    return proto::keyed_hash(hash_key_, fmt::format("use\n{}\n{}", time, subject));
}

}  // namespace handspan::sync
