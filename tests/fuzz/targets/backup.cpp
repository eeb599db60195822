// An input is the size of the pieces that arrive, and then a backup.
#include <algorithm>
#include <optional>
#include <utility>

#include "proto/backup/backup_format.h"
#include "tests/fuzz/target.h"

namespace handspan::fuzz {
namespace {

/// The file as it follows from what the reader passes on. Empty if the reader refuses it.
std::optional<Bytes> backup_read_back(ByteSpan file, std::size_t piece_size) try {
    Bytes parts;
    const auto keep = [&](ByteSpan part) { append(parts, part); };
    proto::BackupReader reader(keep, keep);
    for (std::size_t at = 0; at < file.size(); at += piece_size) {
        reader.add(file.subspan(at, std::min(piece_size, file.size() - at)));
    }
    const proto::BackupReader::Summary summary = reader.finish();
    Bytes again = to_bytes(summary.header);
    append(again, parts);
    append(again, summary.checksum);
    append(again, summary.authenticator);
    return again;
} catch (const proto::BadBackup&) {
    return std::nullopt;
}

void check_backup(ByteSpan input) {
    const std::size_t piece_size = 1 + take_byte(input);
    const std::optional<Bytes> whole = backup_read_back(input, input.size());
    require(backup_read_back(input, piece_size) == whole, "a backup is the same however it is split");
    require(!whole || std::ranges::equal(*whole, input), "every byte of a backup is accounted for");
}

std::vector<Bytes> backup_seeds() {
    std::vector<Bytes> seeds;
    for (const auto& [calibration, store] : {std::pair(0U, 0U), {0U, 40U}, {9U, 300U}}) {
        Bytes file = to_bytes(proto::BackupHeader{.calibration_size = calibration, .store_size = store});
        file.resize(file.size() + calibration + store, 'x');
        proto::BackupChecksum checksum;
        checksum.add(file);
        append(file, checksum.digest());
        append(file, proto::BackupDigest());
        file.insert(file.begin(), 6);
        seeds.push_back(file);
    }
    return seeds;
}

}  // namespace

Target backup_target() {
    return {check_backup, backup_seeds};
}

}  // namespace handspan::fuzz
