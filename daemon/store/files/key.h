#pragma once

#include <array>

#include "daemon/store/files/database.h"

namespace handspan::daemon {

constexpr std::size_t max_key_file_size = 1024;

/// The systemd credential of this name, or else the file in `state`, which is closed to others.
std::filesystem::path secret_file(const std::filesystem::path& state, const char* name);

/// The store's secret. It seals with XChaCha20-Poly1305, under a random nonce each time.
class Key {
public:
    static constexpr const char* file_name = "handspan.key";

    /// Reads the systemd credential or else the file in `state`. Makes that file only if `may_create`.
    /// Throws StoreError.
    Key(const std::filesystem::path& state, bool may_create);
    Key(const Key&) = delete;
    Key& operator=(const Key&) = delete;
    ~Key();

    /// The result opens only with the same `binding`, and is padded to a few sizes.
    [[nodiscard]] Bytes seal(ByteSpan plain, std::string_view binding) const;
    /// Empty for another key, another binding or changed bytes.
    [[nodiscard]] std::optional<Bytes> open(ByteSpan sealed, std::string_view binding) const;

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }

private:
    void read();

    std::filesystem::path path_;
    std::array<std::uint8_t, 32> secret_{};
};

}  // namespace handspan::daemon
