#include "daemon/call/user_names.h"

#include <pwd.h>

#include <cstddef>
#include <thread>
#include <utility>
#include <vector>

namespace handspan::daemon {
namespace {

constexpr std::chrono::minutes user_name_life{10};
constexpr std::size_t max_user_names = 256;
/// Bounds the threads that a hung directory service can hold.
constexpr int max_running_lookups = 4;

std::string look_up_user(uid_t user) {
    passwd entry{};
    passwd* found = nullptr;
    std::vector<char> buffer(16384);
    ::getpwuid_r(user, &entry, buffer.data(), buffer.size(), &found);
    return found != nullptr ? entry.pw_name : "";
}

}  // namespace

void UserNames::collect_lookups() {
    for (auto& [user, entry] : entries_) {
        if (entry.lookup.valid() &&
            entry.lookup.wait_for(std::chrono::seconds(0)) == std::future_status::ready) {
            entry.name = entry.lookup.get();
            --running_lookups_;
        }
    }
}

std::string UserNames::name_of(uid_t user) {
    collect_lookups();
    if (entries_.size() >= max_user_names && !entries_.contains(user)) {
        std::erase_if(entries_, [](const auto& known) { return !known.second.lookup.valid(); });
    }
    Entry& entry = entries_[user];
    const auto time = std::chrono::steady_clock::now();
    if (time >= entry.expires && !entry.lookup.valid() && running_lookups_ < max_running_lookups) {
        std::packaged_task<std::string()> task([user] { return look_up_user(user); });
        entry.lookup = task.get_future();
        entry.expires = time + user_name_life;
        ++running_lookups_;
        std::thread(std::move(task)).detach();
    }
    return entry.name;
}

}  // namespace handspan::daemon
