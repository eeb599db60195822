#include "proto/backup/backup_format.h"

#include <fmt/format.h>
#include <sodium.h>

#include <algorithm>
#include <tuple>
#include <utility>

namespace handspan::proto {
namespace {

constexpr std::string_view backup_magic = "HANDSPAN-BACKUP\n";
constexpr std::size_t backup_version = 1;
constexpr std::size_t backup_header_size = backup_magic.size() + 2 + 8 + sizeof(KeyFingerprint) + 8 + 8;
constexpr std::size_t backup_trailer_size = 2 * sizeof(BackupDigest);

[[noreturn]] void fail_not_a_backup() {
    throw BadBackup(
        "This is not a backup of Handspan. Name a file that `handspan backup` wrote, and unpack it first if "
        "it is compressed.");
}

[[noreturn]] void fail_damaged_backup(std::string_view how) {
    throw BadBackup(fmt::format("The backup is {}. Copy it again, or use another one.", how));
}

BackupHeader backup_header_in(ByteSpan bytes) {
    const auto take = [&](std::size_t size) { return std::exchange(bytes, bytes.subspan(size)).first(size); };
    take(backup_magic.size());
    if (const std::size_t version = big_endian(take(2)); version != backup_version) {
        throw BadBackup(
            fmt::format("The backup has format version {}, and this Handspan reads version {}. Install the "
                        "Handspan that wrote it, or a later one.",
                        version, backup_version));
    }
    BackupHeader header;
    header.made += std::chrono::seconds(static_cast<std::int64_t>(big_endian(take(8))));
    std::ranges::copy(take(header.key.size()), header.key.begin());
    header.calibration_size = big_endian(take(8));
    header.store_size = big_endian(take(8));
    if (header.calibration_size > BackupHeader::max_calibration_size ||
        header.store_size > BackupHeader::max_store_size) {
        fail_damaged_backup("damaged (its header states an impossible size)");
    }
    return header;
}

}  // namespace

std::uint64_t BackupHeader::file_size() const {
    return backup_header_size + calibration_size + store_size + backup_trailer_size;
}

Bytes to_bytes(const BackupHeader& header) {
    Bytes bytes(backup_magic.begin(), backup_magic.end());
    append_big_endian(bytes, backup_version, 2);
    append_big_endian(bytes, header.made.time_since_epoch().count(), 8);
    append(bytes, header.key);
    append_big_endian(bytes, header.calibration_size, 8);
    append_big_endian(bytes, header.store_size, 8);
    return bytes;
}

BackupChecksum::BackupChecksum() : state_(std::make_shared<crypto_generichash_blake2b_state>()) {
    // This only chooses the fastest code for the processor. The hash works without it.
    std::ignore = sodium_init();
    crypto_generichash_blake2b_init(state_.get(), nullptr, 0, sizeof(BackupDigest));
}

void BackupChecksum::add(ByteSpan bytes) {
    if (!bytes.empty()) {
        crypto_generichash_blake2b_update(state_.get(), bytes.data(), bytes.size());
    }
}

BackupDigest BackupChecksum::digest() const {
    crypto_generichash_blake2b_state copy = *state_;
    BackupDigest digest{};
    crypto_generichash_blake2b_final(&copy, digest.data(), digest.size());
    return digest;
}

BackupReader::BackupReader(Sink calibration, Sink store)
    : calibration_(std::move(calibration)), store_(std::move(store)) {}

ByteSpan BackupReader::take_until(std::uint64_t end, ByteSpan& bytes) {
    const std::size_t size = std::min<std::uint64_t>(bytes.size(), end - std::min(end, position_));
    position_ += size;
    return std::exchange(bytes, bytes.subspan(size)).first(size);
}

void BackupReader::add(ByteSpan bytes) {
    if (!header_) {
        append(start_, take_until(backup_header_size, bytes));
        if (!backup_magic.starts_with(as_text(start_).substr(0, backup_magic.size()))) {
            fail_not_a_backup();
        }
        if (start_.size() < backup_header_size) {
            return;
        }
        header_ = backup_header_in(start_);
        checksum_.add(start_);
    }
    const auto pass_until = [&](std::uint64_t end, const Sink& sink) {
        const ByteSpan part = take_until(end, bytes);
        checksum_.add(part);
        if (sink && !part.empty()) {
            sink(part);
        }
    };
    pass_until(backup_header_size + header_->calibration_size, calibration_);
    pass_until(header_->file_size() - backup_trailer_size, store_);
    append(trailer_, take_until(header_->file_size(), bytes));
    if (!bytes.empty()) {
        fail_damaged_backup("damaged (it is longer than its header states)");
    }
}

BackupReader::Summary BackupReader::finish() const {
    if (start_.empty()) {
        fail_not_a_backup();
    }
    if (!header_) {
        fail_damaged_backup("cut short within its header");
    }
    if (position_ < header_->file_size()) {
        fail_damaged_backup(fmt::format("cut short: it has {} of {} bytes", position_, header_->file_size()));
    }
    Summary summary = {*header_, checksum_.digest()};
    if (!starts_with(trailer_, summary.checksum)) {
        fail_damaged_backup("damaged (its checksum is wrong)");
    }
    std::ranges::copy(ByteSpan(trailer_).last(sizeof(BackupDigest)), summary.authenticator.begin());
    return summary;
}

}  // namespace handspan::proto
