#include "daemon/socket/connection.h"

#include <poll.h>

#include <boost/asio/post.hpp>
#include <boost/asio/write.hpp>

#include "daemon/log.h"
#include "daemon/socket/limits.h"

namespace handspan::daemon {

using boost::system::error_code;

// NOLINTBEGIN(misc-no-recursion): a completion handler runs from the event loop, not from its caller.
class Connection::PendingCall : public Call {
public:
    PendingCall(std::shared_ptr<Connection> connection, varlink::Request request)
        : connection_(std::move(connection)), request_(std::move(request)), peer_(connection_->peer_) {}

    [[nodiscard]] const varlink::Request& request() const override { return request_; }
    [[nodiscard]] const Peer& peer() const override { return peer_; }

    void progress(json::object parameters) override {
        if (connection_ && request_.more && !request_.oneway &&
            connection_->unsent_.size() < limits::unsent_size) {
            connection_->send({.parameters = std::move(parameters), .continues = true});
        }
    }

    void answer(const varlink::Reply& reply) override {
        const std::shared_ptr<Connection> connection = std::exchange(connection_, nullptr);
        if (!connection) {
            return;
        }
        log(LogLevel::debug, request_.method + ": " + (reply.error.empty() ? "done" : reply.error));
        connection->in_call_ = false;
        connection->on_hang_up_ = nullptr;
        if (request_.oneway) {
            asio::post(connection->socket_.get_executor(), [connection] { connection->advance(); });
        } else {
            connection->send(reply);
        }
    }

    [[nodiscard]] bool client_is_gone() const override { return !connection_ || connection_->is_gone(); }

    void on_hang_up(std::function<void()> handler) override {
        if (connection_) {
            connection_->on_hang_up_ = std::move(handler);
        }
    }

private:
    std::shared_ptr<Connection> connection_;  ///< Until the call ends.
    varlink::Request request_;
    Peer peer_;
};

Connection::Connection(Socket socket, CallHandler handler)
    : socket_(std::move(socket)),
      peer_(peer_of(socket_.native_handle())),
      deadline_(socket_.get_executor()),
      handler_(std::move(handler)),
      framer_(limits::request_size) {}

void Connection::serve() {
    // The end of input is no hang-up: a client that has only stopped sending still gets its replies.
    socket_.async_wait(Socket::wait_error, [self = shared_from_this()](error_code) { self->hang_up(); });
    advance();
}

void Connection::refuse(const varlink::Error& error) {
    closing_ = true;
    send(error.reply());
}

void Connection::advance() {
    if (in_call_ || !sending_.empty() || !socket_.is_open()) {
        return;
    }
    if (closing_) {
        close();
        return;
    }
    try {
        if (const auto message = framer_.next()) {
            dispatch(varlink::parse_request(*message));
        } else {
            read();
        }
    } catch (const varlink::Error& error) {
        refuse(error);
    }
}

void Connection::read() {
    // A message's time runs from its first byte, however it trickles in.
    if (!in_message_) {
        in_message_ = !framer_.empty();
        expire_after(in_message_ ? limits::transfer_time : limits::idle_time);
    }
    socket_.async_read_some(asio::buffer(chunk_),
                            [self = shared_from_this()](error_code error, std::size_t size) {
                                self->framer_.append({self->chunk_.data(), size});
                                if (error == asio::error::eof && !self->framer_.empty()) {
                                    self->refuse(varlink::reader_error(
                                        "BadMessage", "The message has no end. Send a zero byte after it."));
                                } else if (error) {
                                    self->close();
                                } else {
                                    self->advance();
                                }
                            });
}

void Connection::dispatch(varlink::Request request) {
    deadline_.cancel();
    in_message_ = false;
    in_call_ = true;
    const auto call = std::make_shared<PendingCall>(shared_from_this(), std::move(request));
    try {
        handler_(call);
    } catch (const std::exception&) {
        call->answer(reply_for_exception());
    }
}

void Connection::send(const varlink::Reply& reply) {
    unsent_ += serialise(reply);
    if (sending_.empty()) {
        write();
    }
}

void Connection::write() {
    sending_ = std::exchange(unsent_, {});
    expire_after(limits::transfer_time);
    asio::async_write(socket_, asio::buffer(sending_),
                      [self = shared_from_this()](error_code error, std::size_t) {
                          self->deadline_.cancel();
                          self->sending_.clear();
                          if (error) {
                              self->close();
                          } else if (!self->unsent_.empty()) {
                              self->write();
                          } else {
                              self->advance();
                          }
                      });
}
// NOLINTEND(misc-no-recursion)

void Connection::expire_after(std::chrono::seconds time) {
    deadline_.expires_after(time);
    deadline_.async_wait([self = shared_from_this()](error_code cancelled) {
        if (!cancelled) {
            log(LogLevel::debug, "closed a connection that was silent or did not read");
            self->close();
        }
    });
}

bool Connection::is_gone() {
    pollfd state = {.fd = socket_.native_handle()};
    return !socket_.is_open() || ::poll(&state, 1, 0) > 0;
}

void Connection::hang_up() {
    if (const auto handler = std::exchange(on_hang_up_, nullptr)) {
        handler();
    }
}

void Connection::close() {
    error_code ignored;
    std::ignore = socket_.close(ignored);
    deadline_.cancel();
    hang_up();
}

}  // namespace handspan::daemon
