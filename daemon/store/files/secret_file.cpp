#include "daemon/store/files/secret_file.h"

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <system_error>

#include "base/file.h"

namespace handspan::daemon {

std::filesystem::path secret_file(const std::filesystem::path& state, const char* name) {
    namespace fs = std::filesystem;
    if (const char* credentials = ::secure_getenv("CREDENTIALS_DIRECTORY");
        credentials != nullptr && path_exists(fs::path(credentials) / name)) {
        return fs::path(credentials) / name;
    }
    // A file that was restored from a backup may be readable by others.
    std::error_code absent_or_not_ours;
    fs::permissions(state / name, fs::perms::group_all | fs::perms::others_all, fs::perm_options::remove,
                    absent_or_not_ours);
    return state / name;
}

Secret<Bytes> read_secret(const std::filesystem::path& path) {
    constexpr std::size_t max_key_file_size = 1024;
    // read_file() reads straight into the buffer that it returns, and that buffer is moved.
    return Secret<Bytes>(read_file(path, max_key_file_size));
}

std::string_view decode_in_place(Secret<Bytes>& file) {
    // ASCII in UTF-16 is the same bytes with zeros between them. No byte of a byte-order mark is ASCII.
    const std::size_t size = file->size() - std::ranges::remove(*file, 0).size();
    std::string_view text = as_text(ByteSpan(*file).first(size));
    while (!text.empty() && static_cast<unsigned char>(text.front()) >= 0x80) {
        text.remove_prefix(1);
    }
    return text;
}

}  // namespace handspan::daemon
