#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "proto/cbeff/block.h"

// Our own profile of the security block: Ed25519 over the whole file. docs/signatures.md specifies it.
namespace handspan::proto {

using PublicKey = std::array<std::uint8_t, 32>;

constexpr std::size_t max_nonce_size = 255;
constexpr std::size_t max_public_key_file_size = 4096;

/// The values in the security block that are signed along with the file.
struct Claims {
    std::string nonce;
    std::string source;  ///< The name of the kind of camera, such as usb or sim.
    PublicKey key{};
};

class SigningKey {
public:
    /// Generates a random key.
    SigningKey();
    /// Throws std::invalid_argument unless `pem` is an Ed25519 key in unencrypted PKCS #8.
    explicit SigningKey(std::string_view pem);
    SigningKey(const SigningKey&) = delete;
    SigningKey& operator=(const SigningKey&) = delete;
    ~SigningKey();

    [[nodiscard]] std::string pem() const;
    [[nodiscard]] const PublicKey& public_key() const { return public_; }

    /// Writes the blocks as a TLV or XML file that ends in a security block.
    [[nodiscard]] Bytes signed_file(const std::vector<CbeffBlock>& blocks, Wrapper wrapper,
                                    std::string_view nonce, std::string_view source) const;

private:
    PublicKey public_{};
    std::array<std::uint8_t, 64> secret_{};
};

std::string pem_of(const PublicKey& key);
/// Reads a public key in PEM or DER, as openssl writes them. Throws std::invalid_argument.
PublicKey public_key_in(ByteSpan file);

struct Signature {
    Claims claims;
    /// Whether the signature verifies with `claims.key`. Anyone can generate a key, so the caller must also
    /// compare that key with a trusted one.
    bool is_intact = false;
};

/// Returns nothing unless the file ends in a security block of our profile.
std::optional<Signature> signature_in(ByteSpan file);

/// What a signature must show. An empty member is not checked.
struct Demands {
    std::optional<PublicKey> key;
    std::optional<std::string> nonce;
    std::optional<std::string> source;
};

struct SignatureFault {
    const char* name;
    const char* text;
};

/// The first reason not to trust the signature, if there is any.
std::optional<SignatureFault> fault_of(const std::optional<Signature>& signature, const Demands& demands);

}  // namespace handspan::proto
