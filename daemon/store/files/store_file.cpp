#include "daemon/store/files/store_file.h"

#include <fmt/format.h>

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "base/file.h"
#include "base/text.h"
#include "daemon/system/log.h"

namespace handspan::daemon {
namespace {

constexpr std::int64_t application_id = 0x484E4453;  // "HNDS"
constexpr std::int64_t schema_version = 3;
constexpr const char* key_check_associated_data = "key check";
/// Checking a larger file completely would delay the start. Damage in it is found when a subject is used.
constexpr std::uintmax_t largest_checked_whole = std::uintmax_t{64} << 20;

constexpr const char* schema_1 = R"(
    CREATE TABLE store (key_check BLOB NOT NULL, template_version INTEGER NOT NULL);
    CREATE TABLE subjects (
        id TEXT PRIMARY KEY, revision INTEGER NOT NULL, deleted INTEGER NOT NULL, changed INTEGER NOT NULL,
        threshold REAL, record_slot INTEGER NOT NULL, templates_slot INTEGER NOT NULL,
        failures INTEGER NOT NULL DEFAULT 0, last_failure INTEGER NOT NULL DEFAULT 0) WITHOUT ROWID;
    CREATE TABLE records (slot INTEGER PRIMARY KEY, sealed BLOB NOT NULL);
    CREATE TABLE templates (slot INTEGER PRIMARY KEY, sealed BLOB NOT NULL);
    CREATE TABLE free_slots (shelf TEXT, size INTEGER, slot INTEGER, PRIMARY KEY (shelf, size, slot)) WITHOUT ROWID;
    CREATE TABLE audit (
        number INTEGER PRIMARY KEY, time INTEGER NOT NULL, uid INTEGER NOT NULL, pid INTEGER NOT NULL,
        method TEXT NOT NULL, subject TEXT NOT NULL, outcome TEXT NOT NULL, count INTEGER NOT NULL DEFAULT 1);
)";

/// Schema 2 also has another layout of the sealed templates. With template_version 0 they are made again.
constexpr const char* schema_1_to_2 = R"(
    ALTER TABLE subjects ADD COLUMN history_slot INTEGER NOT NULL DEFAULT 0;
    CREATE TABLE histories (slot INTEGER PRIMARY KEY, sealed BLOB NOT NULL);
    UPDATE store SET template_version = 0;
    PRAGMA user_version = 2;
)";

/// Each subject gets a first version, and counts as enrolled now, because its last use is unknown.
/// A use is sent to the fleet if it is an hour later than the last one that was.
constexpr const char* schema_2_to_3 = R"(
    ALTER TABLE subjects ADD COLUMN consent TEXT NOT NULL DEFAULT '';
    ALTER TABLE subjects ADD COLUMN expires INTEGER NOT NULL DEFAULT 0;
    ALTER TABLE subjects ADD COLUMN enrolled INTEGER NOT NULL DEFAULT 0;
    ALTER TABLE subjects ADD COLUMN last_used INTEGER NOT NULL DEFAULT 0;
    ALTER TABLE subjects ADD COLUMN sent_use INTEGER NOT NULL DEFAULT 0;
    ALTER TABLE subjects ADD COLUMN version TEXT NOT NULL DEFAULT '';
    ALTER TABLE subjects ADD COLUMN unsent INTEGER NOT NULL DEFAULT 1;
    ALTER TABLE subjects ADD COLUMN folded_id TEXT;
    CREATE INDEX folded_ids ON subjects (folded_id) WHERE folded_id IS NOT NULL;
    UPDATE subjects SET enrolled = iif(deleted, 0, unixepoch()),
        version = max(revision, 1) || ':' || lower(hex(randomblob(8)) || ':' || iif(deleted, hex(randomblob(8)), ''));
    CREATE INDEX unsent_changes ON subjects (deleted) WHERE unsent;
    CREATE INDEX unsent_uses ON subjects (id) WHERE last_used > sent_use + 3600;
    CREATE TABLE fleet (cursor TEXT NOT NULL);
    INSERT INTO fleet VALUES ('');
    CREATE TABLE fleet_deletions (digest TEXT PRIMARY KEY, version TEXT NOT NULL) WITHOUT ROWID;
    CREATE TABLE conflicts (
        number INTEGER PRIMARY KEY AUTOINCREMENT, time INTEGER NOT NULL, subject TEXT NOT NULL, outcome TEXT NOT NULL);
    CREATE INDEX expiries ON subjects (expires) WHERE expires > 0;
    CREATE INDEX activity ON subjects (max(last_used, enrolled)) WHERE NOT deleted;
    CREATE TABLE retention_clock (
        number INTEGER PRIMARY KEY, wall INTEGER NOT NULL, doubt INTEGER NOT NULL, longest_stop INTEGER NOT NULL,
        needs_operator INTEGER NOT NULL);
    CREATE TABLE uncounted_time (until INTEGER NOT NULL, seconds INTEGER NOT NULL);
    PRAGMA user_version = 3;
)";

/// folded_id finds ids that look alike. It is null where it would equal the id.
void fill_folded_ids(Database& database) {
    std::vector<std::string> ids;
    for (Statement row = database.query("SELECT id FROM subjects"); row.step();) {
        ids.push_back(row.text(0));
    }
    for (const std::string& id : ids) {
        database.run("UPDATE subjects SET folded_id = ?1 WHERE id = ?2 AND id != ?1", folded(id), id);
    }
}

void migrate_schema(Database& database) {
    const auto is_below = [&](std::int64_t version) { return database.run("PRAGMA user_version") < version; };
    if (!is_below(schema_version)) {
        return;
    }
    database.transact(Database::Durability::power_cut, [&] {
        // Another program may have migrated the store while this one waited for the lock.
        if (is_below(2)) {
            database.script(schema_1_to_2);
        }
        if (is_below(3)) {
            database.script(schema_2_to_3);
            fill_folded_ids(database);
        }
    });
}

}  // namespace

StoreFile::StoreFile(const std::filesystem::path& state) {
    namespace fs = std::filesystem;
    const fs::path file = state / file_name;
    const fs::path draft = state / "handspan.db.new";
    make_private_folder(state);
    const FileDescriptor lock = lock_folder(state);
    const bool is_new = !path_exists(file);
    // The draft is created before the key. So a key with a draft means an interrupted first start, and a key
    // without one means a lost database.
    if (is_new && !path_exists(draft) &&
        (path_exists(state / StoreKey::file_name) || path_exists(state / "handspan.db-wal"))) {
        throw StoreError(file, fmt::format("the store is missing, though its key or its log is there. {}",
                                           restore_advice));
    }
    if (is_new) {
        write_file(draft, "");
    }
    key_ = std::make_unique<StoreKey>(state, is_new);
    if (is_new) {
        create(draft, file);
        log(LogLevel::info, fmt::format("made an empty store in {}; back up its key {}", state.string(),
                                        key_->path().string()));
    } else if (read_file_start(file, 1).empty()) {
        // SQLite would treat an empty file as a new database, and discard its write-ahead log.
        throw StoreError(file, fmt::format("the store is damaged (the file is empty). {}", restore_advice));
    }
    fs::remove(draft);
    open(file);
}

StoreFile::StoreFile(const std::filesystem::path& file, std::unique_ptr<StoreKey> key)
    : key_(std::move(key)) {
    open(file);
}

void StoreFile::change_key(const StoreKey& new_key, const std::function<void()>& reseal) {
    database_->transact(Database::Durability::power_cut, [&] {
        reseal();
        database_->run("UPDATE store SET key_check = ?", new_key.seal({}, key_check_associated_data));
    });
    key_->assign(new_key);
}

void StoreFile::open(const std::filesystem::path& file) {
    database_ = std::make_unique<Database>(file);
    check_format();
    database_->checkpoint_on_close();
    database_->script("PRAGMA journal_mode = WAL; PRAGMA journal_size_limit = 4194304");
    migrate_schema(*database_);
}

/// Builds the database under the name `draft` first, so that a crash leaves no file that looks damaged.
void StoreFile::create(const std::filesystem::path& draft, const std::filesystem::path& file) const {
    {
        Database database(draft);
        database.script("PRAGMA journal_mode = MEMORY");
        database.transact(Database::Durability::power_cut, [&] {
            database.script(schema_1);
            database.run(fmt::format("PRAGMA application_id = {}", application_id));
            database.run("INSERT INTO store VALUES (?, 0)", key_->seal({}, key_check_associated_data));
            migrate_schema(database);
        });
    }
    write_file(file, read_file(draft, largest_checked_whole));
}

void StoreFile::check_format() const {
    const std::filesystem::path& file = database_->path();
    if (database_->run("PRAGMA application_id") != application_id) {
        throw StoreError(file,
                         "this is a damaged store, or another program's file. Choose another folder with "
                         "--state, or restore it from a backup. " +
                             std::string(restore_advice));
    }
    if (const std::int64_t version = database_->run("PRAGMA user_version"); version > schema_version) {
        throw NewerStore(file, fmt::format("the store has schema version {}, which is newer than this "
                                           "program's {}. Install the newer Handspan again.",
                                           version, schema_version));
    }
    const bool small = std::filesystem::file_size(file) <= largest_checked_whole;
    if (database_->first_damage(small ? nullptr : "subjects")) {
        database_->fail_damaged("its pages do not fit together");
    }
    if (Statement row = database_->query("SELECT key_check FROM store");
        !row.step() || !key_->open(row.blob(0), key_check_associated_data)) {
        throw WrongKey(
            key_->path(),
            fmt::format("this is the wrong key for {}. Restore the key that the store was made with.",
                        file.string()));
    }
}

void require_free_space(const std::filesystem::path& folder, std::uintmax_t size) {
    constexpr std::uintmax_t reserve = 16'000'000;
    if (const std::uintmax_t free = std::filesystem::space(folder).available; free < size + reserve) {
        throw StoreError(folder,
                         fmt::format("the disk has {} MB free, which is too little for a second copy of "
                                     "the store, and nothing was changed. Free some space and try again.",
                                     free / 1'000'000));
    }
}

}  // namespace handspan::daemon
