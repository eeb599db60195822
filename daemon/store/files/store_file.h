#pragma once

#include <filesystem>
#include <memory>

#include "daemon/store/files/database.h"
#include "daemon/store/files/store_key.h"

namespace handspan::daemon {

/// The store's database and its key, checked against each other. An older schema is migrated in one
/// transaction. An existing file is never replaced or emptied, whatever is wrong with it. Throws StoreError
/// or FileError.
class StoreFile {
public:
    explicit StoreFile(const std::filesystem::path& state);

    [[nodiscard]] Database& database() const { return *database_; }
    [[nodiscard]] const StoreKey& key() const { return *key_; }

private:
    void create(const std::filesystem::path& draft, const std::filesystem::path& file) const;
    void check_format() const;

    std::unique_ptr<StoreKey> key_;
    std::unique_ptr<Database> database_;
};

}  // namespace handspan::daemon
