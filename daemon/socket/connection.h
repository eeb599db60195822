#pragma once

#include <boost/asio/local/stream_protocol.hpp>
#include <boost/asio/steady_timer.hpp>

#include "daemon/socket/call.h"

namespace handspan::daemon {

namespace asio = boost::asio;
using Socket = asio::local::stream_protocol::socket;

/// Answers one client's calls in order. It reads on only when a call has ended and its replies are sent,
/// so what a client sends ahead waits in the kernel.
class Connection : public std::enable_shared_from_this<Connection> {
public:
    Connection(Socket socket, CallHandler handler);

    void serve();
    /// Sends the error and closes.
    void refuse(const varlink::Error& error);

private:
    class PendingCall;

    void advance();
    void read();
    void dispatch(varlink::Request request);
    void send(const varlink::Reply& reply);
    void write();
    void expire_after(std::chrono::seconds time);
    [[nodiscard]] bool is_gone();
    void hang_up();
    void close();

    Socket socket_;
    Peer peer_;
    asio::steady_timer deadline_;
    CallHandler handler_;
    varlink::Framer framer_;
    std::array<char, 4096> chunk_{};
    std::string unsent_;
    std::string sending_;
    std::function<void()> on_hang_up_;
    bool in_call_ = false;
    bool in_message_ = false;
    bool closing_ = false;
};

}  // namespace handspan::daemon
