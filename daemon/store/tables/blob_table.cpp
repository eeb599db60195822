#include "daemon/store/tables/blob_table.h"

#include <fmt/format.h>

#include <cstdint>

namespace handspan::daemon {

Bytes BlobTable::get(Slot slot) const {
    Statement row = database_->query(fmt::format("SELECT sealed FROM {} WHERE slot = ?", table_), slot);
    const ByteSpan bytes = row.step() ? row.blob(0) : ByteSpan();
    return {bytes.begin(), bytes.end()};
}

BlobTable::Slot BlobTable::put(ByteSpan bytes) {
    const std::int64_t size = std::ssize(bytes);
    const Slot slot =
        database_->run("SELECT slot FROM free_slots WHERE shelf = ? AND size = ? LIMIT 1", table_, size);
    if (slot == none) {
        return database_->run(fmt::format("INSERT INTO {} (sealed) VALUES (?) RETURNING slot", table_),
                              bytes);
    }
    database_->run("DELETE FROM free_slots WHERE shelf = ? AND size = ? AND slot = ?", table_, size, slot);
    database_->overwrite(table_, "sealed", slot, bytes);
    return slot;
}

void BlobTable::erase(Slot slot) {
    if (const Bytes blank(slot == none ? 0 : get(slot).size()); !blank.empty()) {
        database_->overwrite(table_, "sealed", slot, blank);
        database_->run("INSERT INTO free_slots VALUES (?, ?, ?)", table_, std::ssize(blank), slot);
    }
}

}  // namespace handspan::daemon
