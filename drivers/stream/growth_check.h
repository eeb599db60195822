#pragma once

#include <sys/stat.h>

#include <chrono>
#include <cstdint>
#include <optional>

#include "base/file_descriptor.h"

namespace handspan::drivers::stream {

/// Tells a finished video from a file that a camera's program writes because its FIFO was missing. Playing
/// that file would show the hands of people who have left.
class GrowthCheck {
public:
    using TimePoint = std::chrono::steady_clock::time_point;

    enum class Verdict : std::uint8_t {
        finished,
        too_new,  ///< It was written a moment ago, and may yet grow.
        grows,    ///< A file that has kept growing gets this verdict until it is replaced.
    };

    /// `file` is an open regular file. Call it before each use of the file.
    Verdict verdict_on(int file, TimePoint now);

private:
    /// Holding the file open keeps a new one from getting its inode number.
    FileDescriptor file_;
    struct stat facts_{};
    std::optional<TimePoint> last_written_;
    std::optional<TimePoint> growing_since_;
    bool has_kept_growing_ = false;
};

}  // namespace handspan::drivers::stream
