#include "daemon/socket/connection_quota.h"

#include <fmt/format.h>

#include <cstddef>
#include <utility>

#include "daemon/call/limits.h"

namespace handspan::daemon {
namespace {

void check_room(std::size_t taken, std::size_t limit, const char* holder) {
    if (taken >= limit) {
        throw proto::varlink::reader_error("Busy",
                                           fmt::format("{} {} connections. Close some.", holder, limit));
    }
}

}  // namespace

ConnectionQuota::Reservation::Reservation(std::shared_ptr<ConnectionQuota> quota, uid_t user,
                                          bool is_unauthorised)
    : quota_(std::move(quota)), user_(user), is_unauthorised_(is_unauthorised) {
    ++quota_->taken_;
    ++quota_->users_[user_].connections;
    quota_->unauthorised_.connections += is_unauthorised_ ? 1 : 0;
}

ConnectionQuota::Reservation::~Reservation() {
    hold(0);
    --quota_->taken_;
    quota_->unauthorised_.connections -= is_unauthorised_ ? 1 : 0;
    if (--quota_->users_[user_].connections == 0) {
        quota_->users_.erase(user_);
    }
}

bool ConnectionQuota::Reservation::hold(std::size_t bytes) {
    const std::size_t counted = bytes > limits::small_message_size ? bytes : 0;
    std::size_t& used = (is_unauthorised_ ? quota_->unauthorised_ : quota_->users_[user_]).bytes;
    if (used - bytes_ + counted > limits::large_message_allowance) {
        return false;
    }
    used = used - bytes_ + counted;
    bytes_ = counted;
    return true;
}

std::unique_ptr<ConnectionQuota::Reservation> ConnectionQuota::take(uid_t user, bool is_unauthorised) {
    const std::size_t own = users_.contains(user) ? users_[user].connections : 0;
    if (is_unauthorised) {
        check_room(own, limits::connections_per_unauthorised_user,
                   "This user is in none of the service's groups, and has");
        check_room(unauthorised_.connections, limits::connections_of_unauthorised_users,
                   "Users in none of the service's groups have");
    }
    check_room(own, limits::connections_per_user, "This user has");
    check_room(taken_, capacity_, "The service has");
    return std::make_unique<Reservation>(shared_from_this(), user, is_unauthorised);
}

proto::varlink::Error ConnectionQuota::allowance_exceeded() {
    return proto::varlink::reader_error(
        "Busy", fmt::format("This user has {} MiB of messages on their way. Finish or read those first.",
                            limits::large_message_allowance >> 20));
}

}  // namespace handspan::daemon
