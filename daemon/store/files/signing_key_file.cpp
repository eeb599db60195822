#include "daemon/store/files/signing_key_file.h"

#include <fmt/format.h>

#include <stdexcept>
#include <string>
#include <string_view>

#include "base/file.h"
#include "base/text.h"
#include "daemon/store/files/store_key.h"
#include "daemon/system/log.h"

namespace handspan::daemon {

SigningKeyFile::SigningKeyFile(const std::filesystem::path& state) : path_(secret_file(state, file_name)) {
    try {
        if (!path_exists(path_)) {
            write_file(path_, proto::SigningKey().pem());
        }
        key_.emplace(text_of_file(read_file(path_, max_key_file_size)));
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
