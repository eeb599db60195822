#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string_view>

#include "base/bytes.h"
#include "daemon/store/files/secret_file.h"
#include "daemon/store/files/store_error.h"

namespace handspan::daemon {

/// The store's secret key. It seals (encrypts and authenticates) data with XChaCha20-Poly1305, under a new
/// random nonce each time.
class StoreKey {
public:
    static constexpr const char* file_name = "handspan.key";

    /// Reads the systemd credential or else the file in `state`. Makes that file only if `may_create`.
    /// Throws StoreError.
    StoreKey(const std::filesystem::path& state, bool may_create);

    /// The result can be opened only with the same associated data. It is padded to hide the exact size of
    /// `plain`.
    [[nodiscard]] Bytes seal(ByteSpan plain, std::string_view associated_data) const;
    /// Empty if the key or the associated data differ from those of seal(), or the bytes were changed.
    [[nodiscard]] std::optional<Bytes> open(ByteSpan sealed, std::string_view associated_data) const;

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }

private:
    using KeyBytes = std::array<std::uint8_t, 32>;

    /// Writes a new random key to the file.
    void create() const;
    void read();

    std::filesystem::path path_;
    Secret<KeyBytes> secret_;
};

}  // namespace handspan::daemon
