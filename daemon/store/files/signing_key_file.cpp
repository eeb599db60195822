#include "daemon/store/files/signing_key_file.h"

#include <fmt/format.h>

#include <stdexcept>
#include <string>
#include <string_view>

#include "base/file.h"
#include "daemon/store/files/secret_file.h"
#include "daemon/store/files/store_error.h"
#include "daemon/system/log.h"

namespace handspan::daemon {

SigningKeyFile::SigningKeyFile(const std::filesystem::path& state) : path_(secret_file(state, file_name)) {
    try {
        if (!path_exists(path_)) {
            const Secret<std::string> pem(proto::SigningKey().pem());
            write_file(path_, bytes_of(*pem));
        }
        Secret<Bytes> file = read_secret(path_);
        key_.emplace(decode_in_place(file));
        public_pem_ = proto::pem_of(key_->public_key());
    } catch (const std::invalid_argument& error) {
        failure_ =
            fmt::format("{}. Restore it, or delete it and restart the service for a new one.", error.what());
    } catch (const FileError& error) {
        // The message starts with the path and ": ", which StoreError adds again.
        failure_ = fmt::format("{} Then restart the service.",
                               std::string_view(error.what()).substr(path_.string().size() + 2));
    }
    if (!key_) {
        log(LogLevel::warning, fmt::format("captures cannot be signed: {}: {}", path_.string(), failure_));
    }
}

const proto::SigningKey& SigningKeyFile::get() const {
    if (!key_) {
        throw StoreError(path_, failure_);
    }
    return *key_;
}

}  // namespace handspan::daemon
