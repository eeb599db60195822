#pragma once

#include <sys/types.h>

#include <cstddef>
#include <map>
#include <memory>

#include "proto/varlink/message.h"

namespace handspan::daemon {

/// Counts connections and their large messages for each user, so that no user can take everything.
class ConnectionQuota : public std::enable_shared_from_this<ConnectionQuota> {
public:
    /// One connection's share of the quota. Destroying it gives the share back.
    class Reservation {
    public:
        Reservation(std::shared_ptr<ConnectionQuota> quota, uid_t user, bool is_unauthorised);
        Reservation(const Reservation&) = delete;
        Reservation& operator=(const Reservation&) = delete;
        ~Reservation();

        /// Records the size of the message that the connection now buffers. Returns false, and changes
        /// nothing, if that would exceed the user's allowance.
        bool hold(std::size_t bytes);

    private:
        std::shared_ptr<ConnectionQuota> quota_;
        uid_t user_;
        bool is_unauthorised_;
        std::size_t bytes_ = 0;
    };

    explicit ConnectionQuota(std::size_t capacity) : capacity_(capacity) {}

    /// Reserves room for a new connection. Throws the error Busy if there is none.
    std::unique_ptr<Reservation> take(uid_t user, bool is_unauthorised);

    /// The error for a message that Reservation::hold() refused.
    static proto::varlink::Error allowance_exceeded();

private:
    struct Usage {
        std::size_t connections = 0;
        std::size_t bytes = 0;
    };

    std::size_t capacity_;
    std::size_t taken_ = 0;
    std::map<uid_t, Usage> users_;
    Usage unauthorised_;
};

}  // namespace handspan::daemon
