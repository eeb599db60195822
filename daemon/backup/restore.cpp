#include "daemon/backup/restore.h"

#include <fmt/format.h>

#include <boost/json/parse.hpp>
#include <exception>
#include <string>
#include <utility>

#include "base/large_file.h"
#include "base/text.h"
#include "daemon/backup/backup_writer.h"
#include "daemon/store/key_rotation.h"

namespace handspan::daemon {
namespace {

std::unique_ptr<StoreKey> copy_of_key(const StoreKey& key) {
    auto copy = std::make_unique<StoreKey>();
    copy->assign(key);
    return copy;
}

std::unique_ptr<StoreKey> key_of_backup(const proto::BackupReader::Summary& backup,
                                        std::unique_ptr<StoreKey> given, const StoreKey& own,
                                        const std::filesystem::path& state) {
    const proto::KeyFingerprint& needed = backup.header.key;
    const std::string offered = given ? "the given key is " + to_hex(given->fingerprint())
                                      : "this store has the key " + to_hex(own.fingerprint());
    std::unique_ptr<StoreKey> key = std::move(given);
    if (!key) {
        key = own.fingerprint() == needed ? copy_of_key(own) : find_old_key(state, needed);
    }
    if (!key || key->fingerprint() != needed) {
        throw proto::BadBackup(
            fmt::format("The backup needs the key {}, and {}. Give the backup's key with --key.",
                        to_hex(needed), offered));
    }
    if (key->authenticator(backup_purpose, backup.checksum) != backup.authenticator) {
        throw proto::BadBackup(
            "The backup is damaged, or was changed by someone without its key. Use another one.");
    }
    return key;
}

std::optional<Calibration> calibration_of_backup(const std::string& text) try {
    return text.empty() ? std::nullopt : std::optional(calibration_from(json::parse(text)));
} catch (const std::exception&) {
    throw proto::BadBackup(
        "The backup's calibration cannot be read. Install the Handspan that wrote it, or a later one.");
}

/// If the matcher has changed, this extracts the templates again, while the store thread is still free.
std::unique_ptr<Store> open_store_of_backup(const Upload& upload, std::unique_ptr<StoreKey> key) try {
    StoreFile file(upload.store_file(), std::move(key));
    // The copy is dropped after any failure, so it needs no journal.
    file.database().script("PRAGMA journal_mode = OFF");
    return std::make_unique<Store>(std::move(file));
} catch (const NewerStore&) {
    throw proto::BadBackup(
        "The backup's store has a newer schema than this Handspan knows. Install the Handspan that wrote it, "
        "or a later one.");
}

}  // namespace

Restored restore_store(StoreThread& store, Upload& upload, std::unique_ptr<StoreKey> given_key, bool undelete,
                       const CancelCheck& check_cancelled) {
    const proto::BackupReader::Summary backup = upload.finish();
    std::unique_ptr<StoreKey> own_key;
    store.run([&](OpenStore& open) { own_key = copy_of_key(open.store.file().key()); });
    std::unique_ptr<StoreKey> key = key_of_backup(backup, std::move(given_key), *own_key, store.state());
    Restored restored = {.header = backup.header,
                         .key = own_key->fingerprint(),
                         .calibration = calibration_of_backup(upload.calibration())};

    std::unique_ptr<Store> copy = open_store_of_backup(upload, std::move(key));
    if (backup.header.key != restored.key) {
        reseal(*copy, *own_key, check_cancelled);
    }
    sync_to_disk(upload.store_file());

    // This is one job, so that no deletion can slip between the two stores.
    store.run([&](OpenStore& open) {
        open.recorder.save();
        const Tables& replaced = open.store.read();
        std::int64_t audit_shift = 0;
        copy->write([&](Tables& tables) {
            restored.subjects = carry_over(replaced, tables, backup.header.made, undelete, check_cancelled);
            audit_shift = tables.audit.take_over(replaced.audit);
        });
        copy.reset();
        sync_to_disk(upload.store_file());
        check_cancelled();
        store.replace_store(upload.store_file(), audit_shift);
    });
    return restored;
}

}  // namespace handspan::daemon
