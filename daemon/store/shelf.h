#pragma once

#include "daemon/store/files/database.h"

namespace handspan::daemon {

/// A table of blobs that can truly be erased. Even with secure_delete, SQLite leaves copies behind when it
/// moves rows between pages. So rows here are only appended, which moves none, and are blanked and reused in
/// place.
class Shelf {
public:
    using Slot = std::int64_t;
    static constexpr Slot none = 0;

    Shelf(Database& database, std::string table) : database_(&database), table_(std::move(table)) {}

    /// Empty if there is no such slot.
    [[nodiscard]] Bytes get(Slot slot) const;

    // These belong inside a transaction.
    Slot put(ByteSpan bytes);
    void erase(Slot slot);

private:
    Database* database_;
    std::string table_;
};

}  // namespace handspan::daemon
