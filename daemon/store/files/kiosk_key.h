#pragma once

#include <filesystem>

#include "proto/cbeff/signature.h"

namespace handspan::daemon {

/// The key that signs this kiosk's captures. All else works without it.
class KioskKey {
public:
    static constexpr const char* file_name = "signing.key";

    /// Reads the systemd credential or else the file in `state`, which it makes if there is none.
    explicit KioskKey(const std::filesystem::path& state);

    /// Throws StoreError, with the reason why there is none.
    [[nodiscard]] const proto::SigningKey& get() const;
    /// Empty if there is none.
    [[nodiscard]] const std::string& public_pem() const { return public_pem_; }

private:
    std::filesystem::path path_;
    std::optional<proto::SigningKey> key_;
    std::string public_pem_;
    std::string failure_;
};

}  // namespace handspan::daemon
