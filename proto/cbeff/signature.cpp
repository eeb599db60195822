#include "proto/cbeff/signature.h"

#include <fmt/format.h>
#include <sodium.h>

#include <algorithm>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "base/text.h"
#include "proto/cbeff/tlv.h"
#include "proto/cbeff/xml.h"

namespace handspan::proto {
namespace {

using namespace std::string_view_literals;

// The layout of the security block. Its fixed fields come after the nonce and are found from the end, so a
// crafted nonce cannot be mistaken for them.
constexpr std::size_t source_size = 8;
constexpr std::string_view profile_mark = "HSIG010\0"sv;
constexpr std::size_t fixed_size =
    1 + source_size + sizeof(PublicKey) + profile_mark.size() + crypto_sign_BYTES;

// What DER puts before the 32 bytes of an Ed25519 key (RFC 8410).
constexpr std::string_view public_der = "\x30\x2A\x30\x05\x06\x03\x2B\x65\x70\x03\x21\x00"sv;
constexpr std::string_view private_der = "\x30\x2E\x02\x01\x00\x30\x05\x06\x03\x2B\x65\x70\x04\x22\x04\x20"sv;

void start_sodium() {
    if (sodium_init() < 0) {
        throw std::runtime_error(
            "libsodium cannot start. Check that the system has a source of random numbers.");
    }
}

/// Zeroes a buffer that may hold a private key when the scope ends.
template <class Buffer>
class WipeOnExit {
public:
    explicit WipeOnExit(Buffer& buffer) : buffer_(&buffer) {}
    WipeOnExit(const WipeOnExit&) = delete;
    WipeOnExit& operator=(const WipeOnExit&) = delete;
    ~WipeOnExit() {
        if (!buffer_->empty()) {
            sodium_memzero(buffer_->data(), buffer_->size());
        }
    }

private:
    Buffer* buffer_;
};

/// Each buffer gets its final size at once, because growing would leave copies of the key in freed memory.
std::string as_pem(std::string_view label, std::string_view der_start, ByteSpan key) {
    Bytes der(der_start.size() + key.size());
    const WipeOnExit wipe_der(der);
    std::ranges::copy(key, std::ranges::copy(bytes_of(der_start), der.begin()).out);
    std::string body = to_base64(der);
    const WipeOnExit wipe_body(body);
    const std::string begin = fmt::format("-----BEGIN {}-----\n", label);
    const std::string end = fmt::format("\n-----END {}-----\n", label);
    std::string pem;
    pem.reserve(begin.size() + body.size() + end.size());
    pem.append(begin).append(body).append(end);
    return pem;
}

Bytes der_in(std::string_view pem, std::string_view label) {
    const std::string begin = fmt::format("-----BEGIN {}-----", label);
    const std::size_t start = pem.find(begin);
    const std::string_view rest = start == std::string_view::npos ? "" : pem.substr(start + begin.size());
    std::string body(rest.substr(0, rest.find('-')));
    const WipeOnExit wipe_body(body);
    const auto spare = std::ranges::remove_if(body, [](unsigned char letter) { return letter <= ' '; });
    return from_base64({body.data(), body.size() - spare.size()}).value_or(Bytes());
}

bool is_key(ByteSpan der, std::string_view der_start) {
    return der.size() == der_start.size() + sizeof(PublicKey) && starts_with(der, bytes_of(der_start));
}

/// A file, split into its security block and everything before that.
struct SignedParts {
    ByteSpan before;
    Bytes block;  ///< For TLV, the file's tail, which may start before the security block.

    [[nodiscard]] Bytes message() const {
        Bytes all(before.begin(), before.end());
        all.insert(all.end(), block.begin(), block.end() - crypto_sign_BYTES);
        return all;
    }
};

SignedParts parts_of(ByteSpan file) {
    if (is_cbeff_tlv(file)) {
        const ByteSpan end = file.last(std::min(file.size(), fixed_size + max_nonce_size));
        return {file.first(file.size() - end.size()), {end.begin(), end.end()}};
    }
    std::string_view text = as_text(file);
    const std::size_t start = text.rfind(xml_security_start);
    if (!text.ends_with(xml_security_end) || start == std::string_view::npos) {
        return {};
    }
    text.remove_suffix(xml_security_end.size());
    return {file.first(start), from_base64(text.substr(start + xml_security_start.size())).value_or(Bytes())};
}

}  // namespace

SigningKey::SigningKey() {
    start_sodium();
    crypto_sign_keypair(public_.data(), secret_.data());
}

SigningKey::SigningKey(std::string_view pem) {
    start_sodium();
    Bytes der = der_in(pem, "PRIVATE KEY");
    const WipeOnExit wipe_der(der);
    if (!is_key(der, private_der)) {
        throw std::invalid_argument("this is not an Ed25519 private key in PEM");
    }
    crypto_sign_seed_keypair(public_.data(), secret_.data(), &der[private_der.size()]);
}

SigningKey::~SigningKey() {
    sodium_memzero(secret_.data(), secret_.size());
}

std::string SigningKey::pem() const {
    return as_pem("PRIVATE KEY", private_der, std::span(secret_).first(crypto_sign_SEEDBYTES));
}

Bytes SigningKey::signed_file(const std::vector<CbeffBlock>& blocks, Wrapper wrapper, std::string_view nonce,
                              std::string_view source) const {
    if (wrapper == Wrapper::none || nonce.empty() || nonce.size() > max_nonce_size ||
        source.size() > source_size) {
        throw std::invalid_argument("a signature needs a CBEFF wrapper and a nonce of 1 to 255 bytes");
    }
    Bytes block(nonce.begin(), nonce.end());
    append_big_endian(block, nonce.size(), 1);
    append(block, bytes_of(source));
    block.resize(block.size() + source_size - source.size());
    append(block, public_);
    append(block, bytes_of(profile_mark));
    block.resize(block.size() + crypto_sign_BYTES);

    // Lengths are signed too, so the file is first written with room for the signature.
    const auto write = wrapper == Wrapper::tlv ? write_cbeff_tlv : write_cbeff_xml;
    const Bytes draft = write(blocks, block);
    const Bytes message = parts_of(draft).message();
    crypto_sign_detached(&block[block.size() - crypto_sign_BYTES], nullptr, message.data(), message.size(),
                         secret_.data());
    return write(blocks, block);
}

std::string pem_of(const PublicKey& key) {
    return as_pem("PUBLIC KEY", public_der, key);
}

PublicKey public_key_in(ByteSpan file) {
    const Bytes der =
        is_key(file, public_der) ? Bytes(file.begin(), file.end()) : der_in(text_of_file(file), "PUBLIC KEY");
    if (!is_key(der, public_der)) {
        throw std::invalid_argument("this is not an Ed25519 public key in PEM");
    }
    PublicKey key{};
    std::ranges::copy(std::span(der).last(key.size()), key.begin());
    return key;
}

std::optional<Signature> signature_in(ByteSpan file) {
    const SignedParts parts = parts_of(without_data_group(file));
    const ByteSpan block = parts.block;
    if (block.size() < fixed_size) {
        return std::nullopt;
    }
    const ByteSpan fixed = block.last(fixed_size);
    const ByteSpan key = fixed.subspan(1 + source_size, sizeof(PublicKey));
    if (!starts_with(fixed.subspan(1 + source_size + key.size()), bytes_of(profile_mark)) ||
        fixed[0] > block.size() - fixed_size) {
        return std::nullopt;
    }
    const std::string_view source = as_text(fixed.subspan(1, source_size));
    Signature signature = {{std::string(as_text(block.last(fixed_size + fixed[0]).first(fixed[0]))),
                            std::string(source.substr(0, source.find('\0')))}};
    std::ranges::copy(key, signature.claims.key.begin());
    start_sodium();
    const Bytes message = parts.message();
    signature.is_intact = crypto_sign_verify_detached(fixed.last(crypto_sign_BYTES).data(), message.data(),
                                                      message.size(), key.data()) == 0;
    return signature;
}

std::optional<SignatureFault> fault_of(const std::optional<Signature>& signature, const Demands& demands) {
    if (!signature) {
        return {{"missing", "It has no signature of ours, or no longer ends in it."}};
    }
    if (!signature->is_intact) {
        return {{"changed", "It was changed after it was signed."}};
    }
    if (demands.key && signature->claims.key != *demands.key) {
        return {{"other_key", "It was signed with another key."}};
    }
    if (demands.nonce && signature->claims.nonce != *demands.nonce) {
        return {{"other_nonce", "It was signed with another nonce, and may be an old capture."}};
    }
    if (demands.source && signature->claims.source != *demands.source) {
        return {{"other_source", "It is from another source, and may not be a live capture."}};
    }
    return std::nullopt;
}

}  // namespace handspan::proto
