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

bool was_thrown_out(const FileDescriptor& socket) {
    pollfd state = {.fd = socket.get()};
    return !socket || ::poll(&state, 1, 0) > 0;
}

}  // namespace

Crowd::Crowd(std::string socket, std::size_t size)
    : path_(std::move(socket)), members_(size), thread_([this](const std::stop_token& stop) { run(stop); }) {
    eventually([this] { return rounds() > 0; });
}

void Crowd::run(const std::stop_token& stop) {
    for (auto due = std::chrono::steady_clock::now(); !stop.stop_requested(); ++acts_) {
        const std::size_t number = acts_ % members_.size();
        if (was_thrown_out(members_[number].socket)) {
            members_[number] = {connection_to(path_)};
        }
        act(members_[number], static_cast<Vice>(number % vice_count));
        due += std::chrono::microseconds(1'000'000 / members_.size());
        std::this_thread::sleep_until(due);
    }
}

void Crowd::act(Member& member, Vice vice) {
    static const std::string status = request("Status");
    static const std::string flood = repeated(status, 1000);
    static const std::string calls = request("List") + status + request("Verify", {{"subject", "nobody"}});
    const auto send = [&](std::string_view bytes) {
        member.sent +=
            std::max<ssize_t>(::send(member.socket.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL), 0);
    };
    switch (vice) {
        case Vice::idles:
            break;
        case Vice::never_reads:
            send(std::string_view(flood).substr(member.sent % status.size()));
            break;
        case Vice::trickles:
            send(status.substr(member.sent % status.size(), 1));
            break;
        case Vice::sends_junk: {
            std::string junk(1000, '\0');
            std::ranges::generate(junk, [&] { return static_cast<char>(random_()); });
            send(junk);
            break;
        }
        case Vice::sends_bad_utf8:
            send(std::string("{\"method\":\"\xC0\xAF\xED\xA0\x80\"}") + '\0');
            break;
        case Vice::never_ends:
            send(std::string(40000, '['));
            break;
        case Vice::vanishes:
            send(calls.substr(0, random_() % (calls.size() + 1)));
            member.socket = FileDescriptor();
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
