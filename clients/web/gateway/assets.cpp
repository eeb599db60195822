#include "clients/web/gateway/assets.h"

#include <algorithm>
#include <array>

namespace handspan::web {
namespace {

using std::string_view_literals::operator""sv;

struct EmbeddedFile {
    std::string_view path;
    std::string_view text;
};

constexpr auto embedded_files = std::to_array<EmbeddedFile>({
#include "web_assets.inc"
});

}  // namespace

std::optional<Asset> asset_at(std::string_view path) {
    const auto* const file = std::ranges::find(embedded_files, path, &EmbeddedFile::path);
    if (file == embedded_files.end()) {
        return std::nullopt;
    }
    if (path.ends_with(".js")) {
        return Asset{"text/javascript; charset=utf-8", file->text, false};
    }
    if (path.ends_with(".css")) {
        return Asset{"text/css; charset=utf-8", file->text, false};
    }
    if (path.ends_with(".svg")) {
        return Asset{"image/svg+xml", file->text, false};
    }
    return Asset{"text/html; charset=utf-8", file->text, true};
}

}  // namespace handspan::web
