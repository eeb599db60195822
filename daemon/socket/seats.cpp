#include "daemon/socket/seats.h"

#include "daemon/socket/limits.h"

namespace handspan::daemon {
namespace {

void check_room(std::size_t taken, std::size_t limit, const char* holder) {
    if (taken >= limit) {
        throw proto::varlink::reader_error(
            "Busy", std::string(holder) + " " + std::to_string(limit) + " connections. Close some.");
    }
}

}  // namespace

Seats::Seat::Seat(std::shared_ptr<Seats> seats, uid_t user, bool is_stranger)
    : seats_(std::move(seats)), user_(user), is_stranger_(is_stranger) {
    ++seats_->taken_;
    ++seats_->users_[user_].connections;
    seats_->strangers_.connections += is_stranger_ ? 1 : 0;
}

Seats::Seat::~Seat() {
    hold(0);
    --seats_->taken_;
    seats_->strangers_.connections -= is_stranger_ ? 1 : 0;
    if (--seats_->users_[user_].connections == 0) {
        seats_->users_.erase(user_);
    }
}

bool Seats::Seat::hold(std::size_t bytes) {
    const std::size_t counted = bytes > limits::small_message_size ? bytes : 0;
    std::size_t& used = (is_stranger_ ? seats_->strangers_ : seats_->users_[user_]).bytes;
    if (used - bytes_ + counted > limits::large_message_allowance) {
        return false;
    }
    used = used - bytes_ + counted;
    bytes_ = counted;
    return true;
}

std::unique_ptr<Seats::Seat> Seats::take(uid_t user, bool is_stranger) {
    const std::size_t own = users_.contains(user) ? users_[user].connections : 0;
    if (is_stranger) {
        check_room(own, limits::connections_of_a_stranger,
                   "This user is in none of the service's groups, and has");
        check_room(strangers_.connections, limits::connections_of_all_strangers,
                   "Users in none of the service's groups have");
    }
    check_room(own, limits::connections_of_a_user, "This user has");
    check_room(taken_, capacity_, "The service has");
    return std::make_unique<Seat>(shared_from_this(), user, is_stranger);
}

proto::varlink::Error Seats::no_room() {
    return proto::varlink::reader_error(
        "Busy", "This user has " + std::to_string(limits::large_message_allowance >> 20) +
                    " MiB of messages on their way. Finish or read those first.");
}

}  // namespace handspan::daemon
