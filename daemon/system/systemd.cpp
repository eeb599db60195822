#include "daemon/system/systemd.h"

#include <fmt/format.h>
#include <sys/socket.h>
#include <systemd/sd-daemon.h>

#include <chrono>
#include <cstdint>
#include <stdexcept>
#include <string_view>

#include "base/text.h"

namespace handspan::daemon::systemd {

bool is_supervising() {
    return ::secure_getenv("NOTIFY_SOCKET") != nullptr;
}

FileDescriptor take_socket() {
    const int count = sd_listen_fds(1);
    if (count <= 0) {
        return FileDescriptor();
    }
    if (count > 1 || sd_is_socket_unix(SD_LISTEN_FDS_START, SOCK_STREAM, 1, nullptr, 0) <= 0) {
        throw std::invalid_argument(
            "the service takes one listening Unix stream socket. Give handspan.socket a single ListenStream= "
            "with a path, and leave out Accept=.");
    }
    return FileDescriptor(SD_LISTEN_FDS_START);
}

void notify(const char* state) {
    sd_notify(0, state);
}

void extend_start_timeout(std::chrono::microseconds time) {
    notify(fmt::format("EXTEND_TIMEOUT_USEC={}", time.count()).c_str());
}

void show_status(std::string_view line) {
    // systemd drops a message of more than 4 KiB.
    notify(fmt::format("STATUS={}", printable(line.substr(0, 1000))).c_str());
}

std::optional<std::chrono::microseconds> watchdog_time() {
    std::uint64_t microseconds = 0;
    if (sd_watchdog_enabled(0, &microseconds) <= 0) {
        return std::nullopt;
    }
    return std::chrono::microseconds(microseconds);
}

}  // namespace handspan::daemon::systemd
