#include "daemon/store/files/store_key.h"

#include <sodium.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <tuple>

#include "base/file.h"
#include "base/text.h"

namespace handspan::daemon {
namespace {

constexpr std::string_view key_prefix = "handspan-key-1:";
constexpr std::size_t nonce_size = crypto_aead_xchacha20poly1305_ietf_NPUBBYTES;
constexpr std::size_t tag_size = crypto_aead_xchacha20poly1305_ietf_ABYTES;
constexpr std::size_t padding_block = 512;

}  // namespace

std::filesystem::path secret_file(const std::filesystem::path& state, const char* name) {
    namespace fs = std::filesystem;
    if (const char* credentials = ::secure_getenv("CREDENTIALS_DIRECTORY");
        credentials != nullptr && path_exists(fs::path(credentials) / name)) {
        return fs::path(credentials) / name;
    }
    // A file that was restored from a backup may be readable by others.
    std::error_code absent_or_not_ours;
    fs::permissions(state / name, fs::perms::group_all | fs::perms::others_all, fs::perm_options::remove,
                    absent_or_not_ours);
    return state / name;
}

StoreKey::StoreKey(const std::filesystem::path& state, bool may_create)
    : path_(secret_file(state, file_name)) {
    if (sodium_init() < 0) {
        throw StoreError(path_,
                         "libsodium cannot start. Check that the system has a source of random numbers.");
    }
    if (!path_exists(path_) && may_create) {
        randombytes_buf(secret_.data(), secret_.size());
        write_file(path_, std::string(key_prefix) + to_hex(secret_) + "\n");
    } else if (!path_exists(path_)) {
        throw StoreError(
            path_,
            "the store's key is missing. Restore this file, or the systemd credential of the same "
            "name. The enrolments cannot be read without it.");
    }
    read();
}

StoreKey::~StoreKey() {
    sodium_memzero(secret_.data(), secret_.size());
}

void StoreKey::read() {
    const Bytes file = read_file(path_, max_key_file_size);
    const std::string text = text_of_file(file);
    const std::size_t start = text.find(key_prefix);
    const std::string digits = start == std::string::npos ? text : text.substr(start + key_prefix.size());
    std::size_t size = 0;
    if (file.size() == secret_.size() && start == std::string::npos) {
        std::ranges::copy(file, secret_.begin());
    } else if (sodium_hex2bin(secret_.data(), secret_.size(), digits.data(), digits.size(), " \t\n", &size,
                              nullptr) != 0 ||
               size != secret_.size()) {
        throw StoreError(path_,
                         "this is not a key. Restore it from a backup. A new one is 32 random bytes, or 64 "
                         "hexadecimal digits.");
    }
}

Bytes StoreKey::seal(ByteSpan plain, std::string_view associated_data) const {
    const std::size_t padded = (plain.size() / padding_block + 1) * padding_block;
    Bytes sealed(nonce_size + padded + tag_size);
    std::uint8_t* const body = &sealed[nonce_size];
    randombytes_buf(sealed.data(), nonce_size);
    std::ranges::copy(plain, body);
    std::ignore = sodium_pad(nullptr, body, plain.size(), padding_block, padded);
    crypto_aead_xchacha20poly1305_ietf_encrypt(body, nullptr, body, padded, bytes_of(associated_data).data(),
                                               associated_data.size(), nullptr, sealed.data(),
                                               secret_.data());
    return sealed;
}

std::optional<Bytes> StoreKey::open(ByteSpan sealed, std::string_view associated_data) const {
    if (sealed.size() <= nonce_size + tag_size) {
        return std::nullopt;
    }
    Bytes plain(sealed.size() - nonce_size - tag_size);
    std::size_t size = 0;
    if (crypto_aead_xchacha20poly1305_ietf_decrypt(
            plain.data(), nullptr, nullptr, &sealed[nonce_size], sealed.size() - nonce_size,
            bytes_of(associated_data).data(), associated_data.size(), sealed.data(), secret_.data()) != 0 ||
        sodium_unpad(&size, plain.data(), plain.size(), padding_block) != 0) {
        return std::nullopt;
    }
    plain.resize(size);
    return plain;
}

}  // namespace handspan::daemon
