#include "daemon/store/files/kiosk_key.h"

#include "base/file.h"
#include "base/text.h"
#include "daemon/store/files/key.h"
#include "daemon/system/log.h"

namespace handspan::daemon {

KioskKey::KioskKey(const std::filesystem::path& state) : path_(secret_file(state, file_name)) {
    try {
        if (!path_exists(path_)) {
            write_file(path_, proto::SigningKey().pem());
        }
        key_.emplace(text_of_file(read_file(path_, max_key_file_size)));
        public_pem_ = proto::pem_of(key_->public_key());
    } catch (const std::invalid_argument& error) {
        failure_ =
            std::string(error.what()) + ". Restore it, or delete it and restart the service for a new one.";
    } catch (const FileError& error) {
        failure_ = std::string(error.what()).substr(path_.string().size() + 2) + " Then restart the service.";
    }
    if (!key_) {
        log(LogLevel::warning, "captures cannot be signed: " + path_.string() + ": " + failure_);
    }
}

const proto::SigningKey& KioskKey::get() const {
    if (!key_) {
        throw StoreError(path_, failure_);
    }
    return *key_;
}

}  // namespace handspan::daemon
