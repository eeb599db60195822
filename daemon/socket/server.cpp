#include "daemon/socket/server.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/resource.h>
#include <sys/socket.h>

#include <algorithm>
#include <boost/asio/executor_work_guard.hpp>
#include <chrono>
#include <cstddef>
#include <memory>
#include <tuple>
#include <utility>

#include "daemon/call/limits.h"
#include "daemon/system/log.h"

namespace handspan::daemon {
namespace {

/// File descriptors that are kept free for the store, the camera and the log.
constexpr rlim_t spare_descriptors = 64;

/// Raises the limit on file descriptors as far as needed and allowed, and returns how many connections fit.
std::size_t room_for_connections() {
    rlimit limit{};
    ::getrlimit(RLIMIT_NOFILE, &limit);
    limit.rlim_cur = std::min(limit.rlim_max, limits::connections + spare_descriptors);
    ::setrlimit(RLIMIT_NOFILE, &limit);
    return limit.rlim_cur - std::min(spare_descriptors, limit.rlim_cur / 2);
}

}  // namespace

Server::Server(asio::io_context& io, int listening_socket, CallHandler handler,
               IsUnauthorised is_unauthorised)
    : io_(&io),
      acceptor_(io, asio::local::stream_protocol(), ::fcntl(listening_socket, F_DUPFD_CLOEXEC, 0)),
      pause_(io),
      is_unauthorised_(std::move(is_unauthorised)),
      quota_(std::make_shared<ConnectionQuota>(room_for_connections())),
      shared_{std::move(handler), ThrottledQueue(io)} {
    accept();
}

void Server::accept() {
    if (!acceptor_.is_open()) {
        return;
    }
    acceptor_.async_accept([this](boost::system::error_code error, Socket socket) {
        if (!error) {
            admit(std::move(socket));
            accept();
            return;
        }
        if (!acceptor_.is_open()) {
            return;
        }
        // Out of descriptors or memory: trying again at once would spin.
        log(LogLevel::warning, fmt::format("cannot accept a client: {}", error.message()));
        pause_.expires_after(std::chrono::seconds(1));
        pause_.async_wait([this](boost::system::error_code) { accept(); });
    });
}

void Server::admit(Socket socket) {
    const auto connection = std::make_shared<Connection>(std::move(socket), shared_);
    try {
        connection->serve(quota_->take(connection->peer().uid, is_unauthorised_(connection->peer())));
    } catch (const varlink::Error& error) {
        log(LogLevel::info,
            fmt::format("refused user {}: {}", connection->peer().uid,
                        proto::text_at(error.parameters(), "message")),
            fields_of(connection->peer()));
        connection->refuse(error);
    }
    if (!acceptor_.is_open()) {
        // The client was accepted just before the shutdown began.
        connection->stop_receiving();
    }
    forget_closed_connections();
    connections_.push_back(connection);
}

void Server::accept_waiting_clients() {
    boost::system::error_code error;
    std::ignore = acceptor_.non_blocking(true, error);
    for (int count = 0; count < SOMAXCONN && !error; ++count) {
        if (Socket socket = acceptor_.accept(error); !error) {
            admit(std::move(socket));
        }
    }
}

void Server::shut_down() {
    constexpr std::chrono::milliseconds poll_period{2};
    const auto deadline = std::chrono::steady_clock::now() + limits::shutdown_time;
    // Answers still come from other threads, so the event loop must not stop when it has nothing queued.
    const auto keep_running = asio::make_work_guard(*io_);
    acceptor_.close();
    for_each_connection(&Connection::stop_receiving);
    do {
        io_->run_for(poll_period);
        if (std::chrono::steady_clock::now() > deadline) {
            for_each_connection(&Connection::close_unless_in_call);
        }
    } while (forget_closed_connections() > 0);
}

std::size_t Server::forget_closed_connections() {
    std::erase_if(connections_,
                  [](const std::weak_ptr<Connection>& connection) { return connection.expired(); });
    return connections_.size();
}

void Server::for_each_connection(void (Connection::*action)()) {
    for (const std::weak_ptr<Connection>& weak : connections_) {
        if (const std::shared_ptr<Connection> connection = weak.lock()) {
            ((*connection).*action)();
        }
    }
}

}  // namespace handspan::daemon
