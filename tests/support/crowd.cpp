#include "tests/support/crowd.h"

#include <poll.h>
#include <sys/socket.h>

#include <algorithm>

#include "proto/varlink/socket_path.h"

namespace handspan::tests {
namespace {

std::string repeated(const std::string& text, int times) {
    std::string all;
    for (int i = 0; i < times; ++i) {
        all += text;
    }
    return all;
}

FileDescriptor connection_to(const std::string& path) {
    FileDescriptor socket(::socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    const sockaddr_un address = proto::varlink::address_of(path);
    std::ignore = ::connect(socket.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address);
    return socket;
}

bool was_closed(const FileDescriptor& socket) {
    pollfd state = {.fd = socket.get()};
    return !socket || ::poll(&state, 1, 0) > 0;
}

}  // namespace

Crowd::Crowd(std::string socket, std::size_t size)
    : path_(std::move(socket)),
      connections_(size),
      thread_([this](const std::stop_token& stop) { run(stop); }) {
    eventually([this] { return rounds() > 0; });
}

void Crowd::run(const std::stop_token& stop) {
    for (auto due = std::chrono::steady_clock::now(); !stop.stop_requested(); ++acts_) {
        const std::size_t number = acts_ % connections_.size();
        if (was_closed(connections_[number].socket)) {
            connections_[number] = {connection_to(path_)};
        }
        act(connections_[number], static_cast<Misbehaviour>(number % misbehaviour_count));
        due += std::chrono::microseconds(1'000'000 / connections_.size());
        std::this_thread::sleep_until(due);
    }
}

void Crowd::act(Connection& connection, Misbehaviour misbehaviour) {
    static const std::string status = request("Status");
    static const std::string flood = repeated(status, 1000);
    static const std::string calls = request("List") + status + request("Verify", {{"subject", "nobody"}});
    const auto send = [&](std::string_view bytes) {
        connection.sent +=
            std::max<ssize_t>(::send(connection.socket.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL), 0);
    };
    switch (misbehaviour) {
        case Misbehaviour::idles:
            break;
        case Misbehaviour::never_reads:
            send(std::string_view(flood).substr(connection.sent % status.size()));
            break;
        case Misbehaviour::trickles:
            send(status.substr(connection.sent % status.size(), 1));
            break;
        case Misbehaviour::sends_junk: {
            std::string junk(1000, '\0');
            std::ranges::generate(junk, [&] { return static_cast<char>(random_()); });
            send(junk);
            break;
        }
        case Misbehaviour::sends_bad_utf8:
            send(std::string("{\"method\":\"\xC0\xAF\xED\xA0\x80\"}") + '\0');
            break;
        case Misbehaviour::never_ends:
            send(std::string(40000, '['));
            break;
        case Misbehaviour::vanishes:
            send(calls.substr(0, random_() % (calls.size() + 1)));
            connection.socket = FileDescriptor();
            break;
    }
}

void capture_and_abandon(const Daemon& daemon, int count) {
    for (int i = 0; i < count; ++i) {
        proto::varlink::Client client = daemon.connect();
        if (i % 10 == 9) {
            client.send(request("Capture", {{"outline", true}}, true));
            std::this_thread::sleep_for(std::chrono::microseconds(i / 10 * 7919 % 70000));
        } else if (!client.call("Capture").contains("record")) {
            throw std::runtime_error("A capture gave no record.");
        }
    }
}

}  // namespace handspan::tests
