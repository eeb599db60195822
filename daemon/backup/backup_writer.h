#pragma once

#include <functional>

#include "daemon/calibration/calibration_format.h"
#include "daemon/store/resealing.h"
#include "daemon/store_thread/store_thread.h"
#include "proto/backup/backup_format.h"

namespace handspan::daemon {

/// The purpose under which the store's key authenticates a backup's checksum.
constexpr const char* backup_purpose = "backup";

struct WrittenBackup {
    proto::BackupHeader header;
    std::int64_t subjects = 0;
};

/// Passes a backup to `send` in pieces. It first copies the store within the state folder, in jobs of
/// a few megabytes. `calibration` may be null. Throws StoreError or FileError.
WrittenBackup write_backup(StoreThread& store, const Calibration* calibration,
                           const std::function<void(ByteSpan)>& send, const CancelCheck& check_cancelled);

}  // namespace handspan::daemon
