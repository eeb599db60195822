#pragma once

#include <sys/socket.h>

#include <cstddef>
#include <mutex>
#include <stdexcept>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

#include "base/file_descriptor.h"
#include "proto/varlink/socket_path.h"
#include "tests/support/process.h"

namespace handspan::tests {

/// A datagram socket that stands in for systemd's or the journal's. A thread reads it all the time, so no
/// sender blocks.
class DatagramSink {
public:
    explicit DatagramSink(const std::string& path)
        : socket_(::socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0)) {
        const sockaddr_un address = proto::varlink::address_of(path);
        if (::bind(socket_.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
            throw std::runtime_error("cannot bind " + path);
        }
        thread_ = std::jthread([this] { collect(); });
    }
    DatagramSink(const DatagramSink&) = delete;
    DatagramSink& operator=(const DatagramSink&) = delete;
    ~DatagramSink() { ::shutdown(socket_.get(), SHUT_RDWR); }

    /// The messages so far that contain `words`.
    [[nodiscard]] std::vector<std::string> messages(std::string_view words) const {
        const std::scoped_lock lock(mutex_);
        std::vector<std::string> found = messages_;
        std::erase_if(found, [&](const std::string& text) { return text.find(words) == std::string::npos; });
        return found;
    }

    [[nodiscard]] bool gets(std::string_view words, std::size_t count = 1) const {
        return eventually([&] { return messages(words).size() >= count; });
    }

private:
    void collect() {
        std::string text(8192, '\0');
        for (ssize_t size = 0; (size = ::recv(socket_.get(), text.data(), text.size(), 0)) > 0;) {
            const std::scoped_lock lock(mutex_);
            messages_.push_back(text.substr(0, size));
        }
    }

    FileDescriptor socket_;
    mutable std::mutex mutex_;
    std::vector<std::string> messages_;
    std::jthread thread_;
};

}  // namespace handspan::tests
