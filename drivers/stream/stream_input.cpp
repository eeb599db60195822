#include "drivers/stream/stream_input.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "drivers/camera.h"

namespace handspan::drivers::stream {
namespace {

/// A pipe of this size takes a large frame in a few writes.
constexpr int chunk_size = 1 << 20;

CameraError unreadable(const std::filesystem::path& path, int error) {
    const std::string cause = fmt::format("The stream {} cannot be read: {}.", StreamInput::name_of(path),
                                          std::generic_category().message(error));
    if (error == ENOENT) {
        return {CameraState::absent,
                cause + " Make it with mkfifo, or check the path. It is then picked up by itself."};
    }
    return {error == EACCES ? CameraState::no_permission : CameraState::failing,
            cause + " Name a FIFO or a file that the service's user may read."};
}

}  // namespace

StreamInput::StreamInput(std::filesystem::path path) : path_(std::move(path)), chunk_(chunk_size) {
    open();
}

std::string StreamInput::name_of(const std::filesystem::path& path) {
    return path == "-" ? "standard input" : path.string();
}

void StreamInput::open() {
    // The old descriptor stays open until now, so that a FIFO always has a reader for the next writer.
    FileDescriptor file(path_ == "-" ? ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                     : ::open(path_.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY));
    struct stat facts{};
    if (!file || ::fstat(file.get(), &facts) != 0) {
        throw unreadable(path_, errno);
    }
    is_file_ = S_ISREG(facts.st_mode);
    if (S_ISFIFO(facts.st_mode)) {
        ::fcntl(file.get(), F_SETPIPE_SZ, chunk_size);
    }
    file_ = std::move(file);
}

bool StreamInput::was_replaced() const {
    struct stat opened{};
    struct stat named{};
    return path_ != "-" && ::fstat(file_.get(), &opened) == 0 &&
           (::stat(path_.c_str(), &named) != 0 || named.st_ino != opened.st_ino ||
            named.st_dev != opened.st_dev);
}

std::optional<ByteSpan> StreamInput::read(std::chrono::milliseconds timeout) {
    pollfd source = {file_.get(), POLLIN, 0};
    if (::poll(&source, 1, static_cast<int>(timeout.count())) <= 0) {
        return ByteSpan();
    }
    const ssize_t count = ::read(file_.get(), chunk_.data(), chunk_.size());
    if (count < 0 && errno != EAGAIN && errno != EINTR) {
        throw unreadable(path_, errno);
    }
    return count == 0 ? std::nullopt : std::optional(ByteSpan(chunk_).first(count < 0 ? 0 : count));
}

void StreamInput::restart() {
    open();
    if (is_file_) {
        ::lseek(file_.get(), 0, SEEK_SET);
    }
}

}  // namespace handspan::drivers::stream
