#pragma once

#include <filesystem>
#include <thread>

#include "drivers/live/mailbox_camera.h"
#include "drivers/live/options.h"

namespace handspan::drivers::stream {

/// Frames that another program writes into a FIFO or standard input, or that a file holds. A thread of its
/// own reads them all the time. It plays a file at its own rate, again and again.
class StreamCamera : public live::MailboxCamera {
public:
    StreamCamera(const std::filesystem::path& path, const live::Options& options, const CameraLog& log);

private:
    std::jthread thread_;
};

}  // namespace handspan::drivers::stream
