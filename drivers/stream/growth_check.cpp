#include "drivers/stream/growth_check.h"

#include <fcntl.h>

namespace handspan::drivers::stream {
namespace {

/// A camera's program writes at least this often.
constexpr std::chrono::milliseconds max_write_pause{600};
/// A file that grows for longer is being recorded, and not just copied.
constexpr std::chrono::seconds max_copy_time{1};
/// Growth after a longer pause has nothing to do with the earlier growth.
constexpr std::chrono::seconds max_recording_pause{10};

bool was_just_written(const struct stat& facts) {
    const std::chrono::system_clock::time_point written(std::chrono::seconds(facts.st_mtim.tv_sec) +
                                                        std::chrono::nanoseconds(facts.st_mtim.tv_nsec));
    return std::chrono::system_clock::now() - written < max_write_pause;
}

}  // namespace

GrowthCheck::Verdict GrowthCheck::verdict_on(int file, TimePoint now) {
    struct stat facts{};
    ::fstat(file, &facts);
    if (!file_ || facts.st_ino != facts_.st_ino || facts.st_dev != facts_.st_dev) {
        *this = {};
        file_ = FileDescriptor(::fcntl(file, F_DUPFD_CLOEXEC, 0));
        last_written_ = was_just_written(facts) ? std::optional(now) : std::nullopt;
    } else if (facts.st_size > facts_.st_size) {
        if (!growing_since_ || now - last_written_.value_or(now) > max_recording_pause) {
            growing_since_ = now;
        }
        has_kept_growing_ = has_kept_growing_ || now - *growing_since_ > max_copy_time;
        last_written_ = now;
    }
    facts_ = facts;
    if (!has_kept_growing_ && (!last_written_ || now - *last_written_ >= max_write_pause)) {
        return Verdict::finished;
    }
    return growing_since_ ? Verdict::grows : Verdict::too_new;
}

}  // namespace handspan::drivers::stream
