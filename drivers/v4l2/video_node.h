#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

#include "base/file_descriptor.h"

namespace handspan::drivers::v4l2 {

/// An open V4L2 device node, such as /dev/video0. Throws CameraError.
class VideoNode {
public:
    /// `name` is the camera's, for messages.
    VideoNode(std::filesystem::path path, std::string name);

    [[nodiscard]] int descriptor() const { return file_.get(); }
    [[nodiscard]] const std::string& name() const { return name_; }

    /// Every later ioctl fails.
    void close() { file_ = FileDescriptor(); }

    /// Makes an ioctl, and returns its errno or 0. Throws only if the camera was unplugged.
    int attempt(unsigned long request, void* argument) const;
    /// Makes an ioctl that must succeed. `action` completes "did not" in the message.
    void require(unsigned long request, void* argument, const char* action) const;
    /// Throws for any errno but 0.
    void check(int error, const char* action) const;

private:
    std::filesystem::path path_;
    std::string name_;
    FileDescriptor file_;
};

}  // namespace handspan::drivers::v4l2
