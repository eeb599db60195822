#include "daemon/backup/upload.h"

#include <fmt/format.h>

#include "daemon/store/files/store_file.h"
#include "daemon/store/subject/subject_version.h"

namespace handspan::daemon {

Upload::Upload(const std::filesystem::path& state)
    : state_(state),
      id_(fmt::format("{:016x}", random_change_id())),
      folder_(state, WorkFolder::Use::restore),
      store_(folder_.store_file()),
      reader_([this](ByteSpan bytes) { calibration_ += as_text(bytes); },
              [this](ByteSpan bytes) { store_.append(bytes); }) {}

bool Upload::add(ByteSpan piece) {
    last_piece_ = std::chrono::steady_clock::now();
    try {
        if (!failure_) {
            require_free_space(state_, piece.size());
            reader_.add(piece);
        }
    } catch (const std::exception&) {
        failure_ = std::current_exception();
    }
    return !failure_;
}

proto::BackupReader::Summary Upload::finish() {
    if (failure_) {
        std::rethrow_exception(failure_);
    }
    const proto::BackupReader::Summary summary = reader_.finish();
    store_.commit();
    return summary;
}

}  // namespace handspan::daemon
