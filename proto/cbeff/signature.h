#pragma once

#include "proto/cbeff/block.h"

// Our own profile of the security block: Ed25519 over the whole file. docs/signatures.md lays it out.
namespace handspan::proto {

using PublicKey = std::array<std::uint8_t, 32>;

constexpr std::size_t max_nonce_size = 255;

/// What a signature vouches for, besides the file.
struct Claims {
    std::string nonce;
    std::string source;  ///< usb, replay or sim.
    PublicKey key{};
};

class SigningKey {
public:
    /// A new one.
    SigningKey();
    /// Throws std::invalid_argument unless it is an Ed25519 key in unencrypted PKCS #8.
    explicit SigningKey(std::string_view pem);
    SigningKey(const SigningKey&) = delete;
    SigningKey& operator=(const SigningKey&) = delete;
    ~SigningKey();

    [[nodiscard]] std::string pem() const;
    [[nodiscard]] const PublicKey& public_key() const { return public_; }

    /// The blocks in TLV or XML, signed.
    [[nodiscard]] Bytes signed_file(const std::vector<CbeffBlock>& blocks, Wrapper wrapper,
                                    std::string_view nonce, std::string_view source) const;

private:
    PublicKey public_{};
    std::array<std::uint8_t, 64> secret_{};
};

std::string pem_of(const PublicKey& key);
/// From PEM or DER, as openssl writes them. Throws std::invalid_argument.
PublicKey public_key_in(ByteSpan file);

struct Signature {
    Claims claims;
    /// Whether the file is as the key in the claims signed it. Anyone can make a key: compare it.
    bool is_intact = false;
};

/// Nothing unless the file ends in a security block of ours.
std::optional<Signature> signature_in(ByteSpan file);

}  // namespace handspan::proto
