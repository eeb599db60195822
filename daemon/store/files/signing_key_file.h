#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "proto/cbeff/signature.h"

namespace handspan::daemon {

/// The key that signs this kiosk's captures. If it cannot be loaded, only signing fails.
class SigningKeyFile {
public:
    static constexpr const char* file_name = "signing.key";

    /// Reads the systemd credential or else the file in `state`, and creates that file if it is missing.
    explicit SigningKeyFile(const std::filesystem::path& state);

    /// Throws StoreError with the cause if the key could not be loaded.
    [[nodiscard]] const proto::SigningKey& get() const;
    /// Empty if the key could not be loaded.
    [[nodiscard]] const std::string& public_pem() const { return public_pem_; }

private:
    std::filesystem::path path_;
    std::optional<proto::SigningKey> key_;
    std::string public_pem_;
    std::string failure_;
};

}  // namespace handspan::daemon
