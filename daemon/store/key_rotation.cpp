#include "daemon/store/key_rotation.h"

#include <fmt/format.h>

#include <chrono>
#include <string>
#include <utility>
#include <vector>

#include "base/file.h"
#include "base/text.h"
#include "daemon/system/log.h"
#include "daemon/system/systemd.h"

namespace handspan::daemon {
namespace {

constexpr const char* retired_key_prefix = "retired-";

/// A file that cannot be read or holds no key is left out.
std::vector<std::unique_ptr<StoreKey>> old_keys(const std::filesystem::path& state) {
    std::vector<std::filesystem::path> files = {secret_file(state, old_key_credential)};
    for (const auto& entry : std::filesystem::directory_iterator(state)) {
        if (entry.path().filename().string().starts_with(retired_key_prefix)) {
            files.push_back(entry.path());
        }
    }
    std::vector<std::unique_ptr<StoreKey>> keys;
    for (const std::filesystem::path& file : files) {
        try {
            if (std::unique_ptr<StoreKey> key = StoreKey::parse(read_secret(file))) {
                keys.push_back(std::move(key));
            }
        } catch (const FileError&) {
            continue;
        }
    }
    return keys;
}

}  // namespace

std::filesystem::path retired_key_file(const std::filesystem::path& state, const proto::KeyFingerprint& key) {
    return state / fmt::format("{}{}.key", retired_key_prefix, to_hex(key));
}

std::unique_ptr<StoreKey> find_old_key(const std::filesystem::path& state, const proto::KeyFingerprint& key) {
    for (std::unique_ptr<StoreKey>& old : old_keys(state)) {
        if (old->fingerprint() == key) {
            return std::move(old);
        }
    }
    return nullptr;
}

Rotation rotate_key(const std::filesystem::path& state, Store& store, const CancelCheck& check_cancelled) {
    const StoreFile& file = store.file();
    const std::filesystem::path key_file = state / StoreKey::file_name;
    if (file.key().path() != key_file) {
        throw StoreError(
            file.key().path(),
            fmt::format("the key is a systemd credential, which the service cannot replace. Load it as the "
                        "credential {} instead, load 32 new random bytes as {}, and restart the service.",
                        old_key_credential, StoreKey::file_name));
    }
    // The write-ahead log takes a copy of every page.
    require_free_space(state, std::filesystem::file_size(file.database().path()));
    Rotation rotation = {.old_key = file.key().fingerprint()};
    const StoreKey new_key;
    file.key().write(retired_key_file(state, rotation.old_key));
    new_key.write(key_file);
    try {
        rotation.resealed = reseal(store, new_key, check_cancelled);
    } catch (...) {
        // A commit that reports a disk error may have been written all the same, so neither key is dropped.
        new_key.write(retired_key_file(state, new_key.fingerprint()));
        file.key().write(key_file);
        throw;
    }
    rotation.is_erased = file.database().checkpoint();
    return rotation;
}

bool complete_rotation(const std::filesystem::path& state) {
    const StoreKey key(state, false);
    for (std::unique_ptr<StoreKey>& old : old_keys(state)) {
        try {
            Store store(StoreFile(state / StoreFile::file_name, std::move(old)));
            systemd::extend_start_timeout(std::chrono::minutes(30));
            systemd::show_status("Sealing the store under its new key.");
            const Resealed resealed = reseal(store, key, [] {});
            log(LogLevel::warning,
                fmt::format("sealed {} subjects under the new key {}; save it with `handspan backup "
                            "--save-key`, and make a new backup",
                            resealed.subjects, to_hex(key.fingerprint())));
            return true;
        } catch (const WrongKey&) {
            continue;
        }
    }
    return false;
}

}  // namespace handspan::daemon
