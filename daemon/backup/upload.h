#pragma once

#include <chrono>
#include <exception>
#include <filesystem>
#include <string>

#include "base/large_file.h"
#include "daemon/store/files/work_folder.h"
#include "proto/backup/backup_format.h"

namespace handspan::daemon {

/// A backup that a client sends for a restore. Its store is written to a work folder, which goes with it.
class Upload {
public:
    /// An upload that gets no piece for this long is dropped, because it may hold people who are deleted.
    static constexpr std::chrono::seconds idle_time{30};

    explicit Upload(const std::filesystem::path& state);

    /// False once the upload has failed. finish() then throws the cause.
    bool add(ByteSpan piece);
    /// Throws proto::BadBackup, StoreError or FileError.
    proto::BackupReader::Summary finish();

    [[nodiscard]] const std::string& id() const { return id_; }
    [[nodiscard]] bool is_idle() const { return std::chrono::steady_clock::now() - last_piece_ >= idle_time; }
    /// Empty if the backup has no calibration.
    [[nodiscard]] const std::string& calibration() const { return calibration_; }
    [[nodiscard]] std::filesystem::path store_file() const { return folder_.store_file(); }

private:
    std::filesystem::path state_;
    std::string id_;
    WorkFolder folder_;
    AtomicFile store_;
    std::string calibration_;
    proto::BackupReader reader_;
    std::exception_ptr failure_;
    std::chrono::steady_clock::time_point last_piece_ = std::chrono::steady_clock::now();
};

}  // namespace handspan::daemon
