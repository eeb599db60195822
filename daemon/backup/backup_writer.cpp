#include "daemon/backup/backup_writer.h"

#include <algorithm>
#include <filesystem>
#include <string>

#include "base/file.h"
#include "base/large_file.h"
#include "daemon/store/files/work_folder.h"
#include "daemon/system/clock.h"

namespace handspan::daemon {
namespace {

/// Returns the number of subjects in the copy.
std::int64_t copy_store(StoreWorker& store, const std::filesystem::path& file,
                        const CancelCheck& check_cancelled) {
    write_file(file, "");
    Database copy(file);
    copy.script("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF");
    {
        StoreWorker::LockedRegistry registry = store.lock();
        require_free_space(store.state(), std::filesystem::file_size(registry->file().database().path()));
        registry->file().database().copy_to(copy, [&] {
            registry.reset();
            registry = store.lock();
            check_cancelled();
        });
    }
    // A backup of a damaged store must not take the place of a good one.
    if (copy.first_damage()) {
        store.lock()->file().database().fail_damaged("its pages do not fit together");
    }
    return copy.run("SELECT count(*) FROM subjects WHERE NOT deleted");
}

}  // namespace

WrittenBackup write_backup(StoreWorker& store, const Calibration* calibration,
                           const std::function<void(ByteSpan)>& send, const CancelCheck& check_cancelled) {
    const proto::KeyFingerprint key = store.lock()->file().key().fingerprint();
    const WorkFolder folder(store.state(), WorkFolder::Use::backup);
    const std::int64_t subjects = copy_store(store, folder.store_file(), check_cancelled);
    const std::string text = calibration != nullptr ? proto::to_json_text(to_json(*calibration)) : "";
    const proto::BackupHeader header = {now(), key, text.size(),
                                        std::filesystem::file_size(folder.store_file())};
    proto::BackupChecksum checksum;
    const auto add = [&](ByteSpan bytes) {
        checksum.add(bytes);
        for (std::size_t at = 0; at < bytes.size(); at += proto::backup_piece_size) {
            send(bytes.subspan(at, std::min(proto::backup_piece_size, bytes.size() - at)));
        }
        return true;
    };
    add(to_bytes(header));
    add(bytes_of(text));
    read_in_pieces(folder.store_file(), proto::backup_piece_size, add);
    const proto::BackupDigest digest = checksum.digest();
    const proto::BackupDigest authenticator =
        store.lock()->file().key().authenticator(backup_purpose, digest);
    send(digest);
    send(authenticator);
    return {header, subjects};
}

}  // namespace handspan::daemon
