#pragma once

#include <cstdint>
#include <string>
#include <utility>

#include "daemon/store/files/database.h"

namespace handspan::daemon {

/// A table of blobs whose erased bytes leave no copy in the file. Even with secure_delete, SQLite leaves
/// copies behind when it moves rows between pages. So rows are never deleted here: new ones are appended,
/// which moves no others, and erased ones are zeroed and reused in place.
class BlobTable {
public:
    using Slot = std::int64_t;
    static constexpr Slot none = 0;

    BlobTable(Database& database, std::string table) : database_(&database), table_(std::move(table)) {}

    /// Empty if there is no such slot.
    [[nodiscard]] Bytes get(Slot slot) const;

    // Call these two inside a transaction.
    Slot put(ByteSpan bytes);
    void erase(Slot slot);

private:
    Database* database_;
    std::string table_;
};

}  // namespace handspan::daemon
