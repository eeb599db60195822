#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "clients/sync/sealing/key_file.h"
#include "proto/varlink/json.h"

namespace handspan::sync {

/// One change in the database's log. The log's start is an entry with position 0 and no tag.
struct LogEntry {
    std::int64_t position = 0;
    Bytes digest;  ///< Names the subject.
    /// A random nonce, and a keyed hash of it, the other members and the previous entry's tag.
    Bytes tag;
};

/// The secrets of one database, and all that is sealed or authenticated with them.
class Fleet {
public:
    /// A new database's.
    explicit Fleet(const FleetKeys& keys);

    /// Empty unless the header was sealed for this fleet under this key.
    static std::optional<Fleet> open_header(ByteSpan sealed, const Bytes& fleet_id, const SealingKey& key);
    [[nodiscard]] Bytes sealed_header() const;

    [[nodiscard]] const Bytes& id() const { return id_; }
    [[nodiscard]] const SealingKey& key() const { return key_; }
    [[nodiscard]] const SealingKey& hash_key() const { return hash_key_; }
    /// Rises with each `recover`, which starts a new log.
    [[nodiscard]] std::int64_t epoch() const { return epoch_; }
    [[nodiscard]] Fleet with(const SealingKey& key, std::int64_t epoch) const;

    /// A keyed hash of the id. It stays when the id is purged, and through a rotation of the key.
    [[nodiscard]] Bytes digest_of(std::string_view subject) const;

    [[nodiscard]] LogEntry entry_after(const LogEntry& previous, Bytes digest) const;
    [[nodiscard]] bool follows(const LogEntry& entry, const LogEntry& previous) const;

    // The subject is a SharedSubject of the Varlink interface.
    [[nodiscard]] Bytes seal_subject(const json::object& subject, std::int64_t revision,
                                     const LogEntry& entry) const;
    [[nodiscard]] std::optional<json::object> open_subject(ByteSpan sealed, std::int64_t revision,
                                                           const LogEntry& entry) const;

    [[nodiscard]] Bytes use_tag(std::string_view subject, std::int64_t time) const;

private:
    [[nodiscard]] Bytes tag_of(ByteSpan nonce, const Bytes& digest, const LogEntry& previous) const;

    Bytes id_;
    SealingKey key_;
    SealingKey hash_key_;
    std::int64_t epoch_ = 0;
};

}  // namespace handspan::sync
