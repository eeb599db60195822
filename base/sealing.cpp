#include "base/sealing.h"

#include <sodium.h>

#include <algorithm>
#include <cstddef>
#include <tuple>

namespace handspan {
namespace {

constexpr std::size_t nonce_size = crypto_aead_xchacha20poly1305_ietf_NPUBBYTES;
constexpr std::size_t tag_size = crypto_aead_xchacha20poly1305_ietf_ABYTES;
constexpr std::size_t padding_block = 512;

}  // namespace

Bytes seal(const SealingKey& key, ByteSpan plain, std::string_view associated_data) {
    const std::size_t padded = (plain.size() / padding_block + 1) * padding_block;
    Bytes sealed(nonce_size + padded + tag_size);
    std::uint8_t* const body = &sealed[nonce_size];
    randombytes_buf(sealed.data(), nonce_size);
    std::ranges::copy(plain, body);
    std::ignore = sodium_pad(nullptr, body, plain.size(), padding_block, padded);
    crypto_aead_xchacha20poly1305_ietf_encrypt(body, nullptr, body, padded, bytes_of(associated_data).data(),
                                               associated_data.size(), nullptr, sealed.data(), key.data());
    return sealed;
}

std::optional<Bytes> open_sealed(const SealingKey& key, ByteSpan sealed, std::string_view associated_data) {
    if (sealed.size() <= nonce_size + tag_size) {
        return std::nullopt;
    }
    Bytes plain(sealed.size() - nonce_size - tag_size);
    if (crypto_aead_xchacha20poly1305_ietf_decrypt(
            plain.data(), nullptr, nullptr, &sealed[nonce_size], sealed.size() - nonce_size,
            bytes_of(associated_data).data(), associated_data.size(), sealed.data(), key.data()) != 0) {
        return std::nullopt;
    }
    // The padding is 0x80 and then zeros. It is authentic by now, so sodium_unpad()'s constant time, which
    // costs more than the decryption, would protect nothing.
    const std::size_t size = as_text(plain).find_last_not_of('\0');
    if (size == std::string_view::npos || plain[size] != 0x80) {
        return std::nullopt;
    }
    plain.resize(size);
    return plain;
}

}  // namespace handspan
