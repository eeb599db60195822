// Preloaded into a program, it lets a test set that program's clock. HANDSPAN_TEST_CLOCK names a file with
// two 64-bit numbers: the seconds that have passed in no time, and those by which the wall clock is wrong.
// The kernel never counts as synchronised.
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <sys/timex.h>
#include <unistd.h>

#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <ctime>

namespace {

struct Offsets {
    std::atomic<std::int64_t> passed_s;
    std::atomic<std::int64_t> error_s;
};

const Offsets* map_offsets() noexcept {
    const char* path = std::getenv("HANDSPAN_TEST_CLOCK");  // NOLINT(concurrency-mt-unsafe): before main().
    const int file = ::open(path != nullptr ? path : "", O_RDONLY | O_CLOEXEC);
    const void* memory = ::mmap(nullptr, sizeof(Offsets), PROT_READ, MAP_SHARED, file, 0);
    ::close(file);
    return memory != MAP_FAILED ? static_cast<const Offsets*>(memory) : nullptr;
}

const Offsets* const offsets = map_offsets();

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's names are reserved.
#pragma GCC visibility push(default)
extern "C" int clock_gettime(clockid_t clock, timespec* time) noexcept {
    const auto result = static_cast<int>(::syscall(SYS_clock_gettime, clock, time));
    if (offsets != nullptr && (clock == CLOCK_REALTIME || clock == CLOCK_BOOTTIME)) {
        time->tv_sec += offsets->passed_s + (clock == CLOCK_REALTIME ? offsets->error_s.load() : 0);
    }
    return result;
}

extern "C" int gettimeofday(timeval* time, void* /*zone*/) noexcept {
    timespec exact{};
    clock_gettime(CLOCK_REALTIME, &exact);
    *time = {exact.tv_sec, exact.tv_nsec / 1000};
    return 0;
}

extern "C" int adjtimex(timex* /*query*/) noexcept {
    return TIME_ERROR;
}
#pragma GCC visibility pop
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
