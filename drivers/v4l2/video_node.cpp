#include "drivers/v4l2/video_node.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/ioctl.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "drivers/live/faults.h"

namespace handspan::drivers::v4l2 {

VideoNode::VideoNode(std::filesystem::path path, std::string name)
    : path_(std::move(path)),
      name_(std::move(name)),
      file_(::open(path_.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC)) {
    const int error = file_ ? 0 : errno;
    if (error == EACCES || error == EPERM) {
        throw CameraError(CameraState::no_permission,
                          fmt::format("The service has no permission to open {} at {}. Put its user in the "
                                      "group video, or run it from a desktop login.",
                                      name_, path_.string()));
    }
    if (error == ENOENT || error == ENODEV || error == ENXIO) {
        throw CameraError(CameraState::absent,
                          fmt::format("{} has no device node {}. If this stays, let the service's sandbox or "
                                      "container see it.",
                                      name_, path_.string()));
    }
    check(error, "open");
}

int VideoNode::attempt(unsigned long request, void* argument) const {
    int error = 0;
    do {
        error = ::ioctl(file_.get(), request, argument) < 0 ? errno : 0;
    } while (error == EINTR);
    if (error == ENODEV) {
        throw live::unplugged(name_);
    }
    return error;
}

void VideoNode::require(unsigned long request, void* argument, const char* action) const {
    check(attempt(request, argument), action);
}

void VideoNode::check(int error, const char* action) const {
    if (error == EBUSY) {
        throw live::in_use(name_, path_.string());
    }
    if (error != 0) {
        throw live::failing(name_,
                            fmt::format("did not {} ({})", action, std::generic_category().message(error)));
    }
}

}  // namespace handspan::drivers::v4l2
