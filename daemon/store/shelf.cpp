#include "daemon/store/shelf.h"

namespace handspan::daemon {

Bytes Shelf::get(Slot slot) const {
    Statement row = database_->query("SELECT sealed FROM " + table_ + " WHERE slot = ?", slot);
    const ByteSpan bytes = row.step() ? row.blob(0) : ByteSpan();
    return {bytes.begin(), bytes.end()};
}

Shelf::Slot Shelf::put(ByteSpan bytes) {
    const std::int64_t size = std::ssize(bytes);
    const Slot slot =
        database_->run("SELECT slot FROM free_slots WHERE shelf = ? AND size = ? LIMIT 1", table_, size);
    if (slot == none) {
        return database_->run("INSERT INTO " + table_ + " (sealed) VALUES (?) RETURNING slot", bytes);
    }
    database_->run("DELETE FROM free_slots WHERE shelf = ? AND size = ? AND slot = ?", table_, size, slot);
    database_->overwrite(table_, "sealed", slot, bytes);
    return slot;
}

void Shelf::erase(Slot slot) {
    if (const Bytes blank(get(slot).size()); !blank.empty()) {
        database_->overwrite(table_, "sealed", slot, blank);
        database_->run("INSERT INTO free_slots VALUES (?, ?, ?)", table_, std::ssize(blank), slot);
    }
}

}  // namespace handspan::daemon
