#pragma once

#include <optional>
#include <string_view>

namespace handspan::web {

/// A file that is built into the gateway.
struct Asset {
    std::string_view content_type;
    std::string_view text;
    /// Scripts, styles and the icon are the same on every machine and hold no secret. They need no token,
    /// because a browser does not pass one on to an import.
    bool needs_token = true;
};

/// The file that a URL's path names.
std::optional<Asset> asset_at(std::string_view path);

}  // namespace handspan::web
