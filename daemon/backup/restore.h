#pragma once

#include <memory>
#include <optional>

#include "daemon/backup/upload.h"
#include "daemon/calibration/calibration_format.h"
#include "daemon/replication/carry_over.h"
#include "daemon/store_thread/store_thread.h"

namespace handspan::daemon {

struct Restored {
    proto::BackupHeader header;
    RestoredSubjects subjects;
    proto::KeyFingerprint key{};             ///< The store's, which a restore never changes.
    std::optional<Calibration> calibration;  ///< The backup's, which is not yet in force.
};

/// Checks the upload, seals it under the store's own key, and puts it in the store's place with one rename.
/// `given_key` may be null. Throws proto::BadBackup, StoreError or FileError, and has then changed nothing.
Restored restore_store(StoreThread& store, Upload& upload, std::unique_ptr<StoreKey> given_key, bool undelete,
                       const CancelCheck& check_cancelled);

}  // namespace handspan::daemon
