#include "daemon/store/files/store_file.h"

#include "base/file.h"
#include "daemon/system/log.h"

namespace handspan::daemon {
namespace {

constexpr std::int64_t application_id = 0x484E4453;  // "HNDS"
constexpr std::int64_t schema_version = 1;
constexpr const char* key_check_binding = "key check";
/// Reading a larger file whole would hold up the start. Its damage shows when a subject is used.
constexpr std::uintmax_t largest_checked_whole = std::uintmax_t{64} << 20;

constexpr const char* schema = R"(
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

}  // namespace

StoreFile::StoreFile(const std::filesystem::path& state) {
    namespace fs = std::filesystem;
    const fs::path file = state / "handspan.db";
    const fs::path draft = state / "handspan.db.new";
    make_private_folder(state);
    const FileDescriptor lock = lock_folder(state);
    const bool is_new = !path_exists(file);
    // A draft is made before the key, so it marks a first start that was cut off.
    if (is_new && !path_exists(draft) &&
        (path_exists(state / Key::file_name) || path_exists(state / "handspan.db-wal"))) {
        throw StoreError(
            file,
            "the store is missing, though its key or its log is there. Put a backup in its place, without an "
            "old -wal file. To start empty instead, move the whole folder away.");
    }
    if (is_new) {
        write_file(draft, "");
    }
    key_ = std::make_unique<Key>(state, is_new);
    if (is_new) {
        create(draft, file);
        log(LogLevel::info,
            "made an empty store in " + state.string() + "; back up its key " + key_->path().string());
    } else if (read_file_start(file, 1).empty()) {
        // SQLite would take it for a new one, and throw its log away.
        throw StoreError(file, std::string("the store is damaged (the file is empty). ") + restore_advice);
    }
    fs::remove(draft);
    database_ = std::make_unique<Database>(file);
    check_format();
    database_->empty_log_on_close();
    database_->script("PRAGMA journal_mode = WAL; PRAGMA journal_size_limit = 4194304");
}

/// Under another name until it is whole, so that a crash leaves no file that looks damaged.
void StoreFile::create(const std::filesystem::path& draft, const std::filesystem::path& file) const {
    {
        Database database(draft);
        database.script("PRAGMA journal_mode = MEMORY");
        database.transact(Database::Durability::power_cut, [&] {
            database.script(schema);
            database.run("PRAGMA application_id = " + std::to_string(application_id));
            database.run("PRAGMA user_version = " + std::to_string(schema_version));
            database.run("INSERT INTO store VALUES (?, 0)", key_->seal({}, key_check_binding));
        });
    }
    write_file(file, read_file(draft, largest_checked_whole));
}

void StoreFile::check_format() const {
    const std::filesystem::path& file = database_->path();
    if (database_->run("PRAGMA application_id") != application_id) {
        throw StoreError(file,
                         "this is a damaged store, or another program's file. Restore it from a backup, or "
                         "choose another folder with --state.");
    }
    if (const std::int64_t version = database_->run("PRAGMA user_version"); version > schema_version) {
        throw StoreError(file, "the store has schema version " + std::to_string(version) +
                                   ", which is newer than this " + "program's " +
                                   std::to_string(schema_version) + ". Install the newer Handspan again.");
    }
    const bool small = std::filesystem::file_size(file) <= largest_checked_whole;
    if (Statement check = database_->query(small ? "PRAGMA quick_check(1)" : "PRAGMA quick_check(subjects)");
        check.step() && check.text(0) != "ok") {
        database_->fail_damaged("its pages do not fit together");
    }
    if (Statement row = database_->query("SELECT key_check FROM store");
        !row.step() || !key_->open(row.blob(0), key_check_binding)) {
        throw StoreError(key_->path(), "this is the wrong key for " + file.string() +
                                           ". Restore the key that the store was made with.");
    }
}

}  // namespace handspan::daemon
