#pragma once

#include <sys/types.h>

#include <map>
#include <memory>

#include "proto/varlink/message.h"

namespace handspan::daemon {

/// Counts connections and their large messages for each user, so that no user can take everything.
class Seats : public std::enable_shared_from_this<Seats> {
public:
    /// One connection's share, until its end.
    class Seat {
    public:
        Seat(std::shared_ptr<Seats> seats, uid_t user, bool is_stranger);
        Seat(const Seat&) = delete;
        Seat& operator=(const Seat&) = delete;
        ~Seat();

        /// Makes this the size of the message that the connection holds, unless the allowance is used up.
        bool hold(std::size_t bytes);

    private:
        std::shared_ptr<Seats> seats_;
        uid_t user_;
        bool is_stranger_;
        std::size_t bytes_ = 0;
    };

    explicit Seats(std::size_t capacity) : capacity_(capacity) {}

    /// Throws the error Busy.
    std::unique_ptr<Seat> take(uid_t user, bool is_stranger);

    /// For a message that hold() did not take.
    static proto::varlink::Error no_room();

private:
    struct Usage {
        std::size_t connections = 0;
        std::size_t bytes = 0;
    };

    std::size_t capacity_;
    std::size_t taken_ = 0;
    std::map<uid_t, Usage> users_;
    Usage strangers_;
};

}  // namespace handspan::daemon
