#pragma once

#include <array>
#include <boost/asio/local/stream_protocol.hpp>
#include <boost/asio/steady_timer.hpp>
#include <chrono>
#include <cstddef>
#include <functional>
#include <memory>
#include <string>

#include "daemon/call/call.h"
#include "daemon/socket/connection_quota.h"
#include "daemon/socket/throttled_queue.h"
#include "daemon/system/worker.h"

namespace handspan::daemon {

namespace asio = boost::asio;
using Socket = asio::local::stream_protocol::socket;

/// Answers one client's calls in order. It reads the next request only when the last call has ended and its
/// replies are sent, so pipelined requests wait in the kernel's buffer.
class Connection : public std::enable_shared_from_this<Connection> {
public:
    /// The state that all connections share.
    struct Shared {
        CallHandler handler;
        ThrottledQueue pipelined_work;
        Worker parser{"parser"};
    };

    Connection(Socket socket, Shared& shared);

    [[nodiscard]] const Peer& peer() const { return peer_; }

    void serve(std::unique_ptr<ConnectionQuota::Reservation> reservation);
    /// Sends the error and closes the connection.
    void refuse(const varlink::Error& error);
    /// Takes no more input. The requests that have already arrived are answered, and then the connection
    /// closes.
    void stop_receiving();
    /// Closes the connection, unless a call still has to be answered.
    void close_unless_in_call();

private:
    class PendingCall;

    /// Does whatever is next: closes, starts the next buffered call, or reads more.
    void advance();
    void advance_later();
    void read();
    void on_read(boost::system::error_code error, std::size_t size);
    void accept(std::string message);
    void dispatch(const std::function<varlink::Request()>& parse);
    void end_call(const varlink::Reply& reply, bool oneway);
    void send(const std::string& message);
    void write();
    void expire_after(std::chrono::seconds time);
    void expire();
    [[nodiscard]] bool is_gone();
    void hang_up();
    void close();

    Socket socket_;
    Peer peer_;
    asio::steady_timer deadline_;
    Shared* shared_;
    std::unique_ptr<ConnectionQuota::Reservation> reservation_;
    varlink::Framer framer_;
    std::array<char, 4096> chunk_{};
    std::string unsent_;
    std::string sending_;
    std::function<void()> on_hang_up_;
    bool in_call_ = false;
    /// The call's replies are limited by their unread size, and not by time.
    bool streams_events_ = false;
    bool in_message_ = false;
    bool closing_ = false;
    bool stopping_ = false;
};

}  // namespace handspan::daemon
