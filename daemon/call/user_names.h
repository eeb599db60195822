#pragma once

#include <sys/types.h>

#include <chrono>
#include <future>
#include <map>
#include <string>

namespace handspan::daemon {

/// The names of users. A directory service may hang, so each lookup has a thread of its own, and nothing
/// waits for it.
class UserNames {
public:
    /// Empty if the user has no name, or the lookup that the first call starts has not ended yet.
    std::string name_of(uid_t user);

private:
    struct Entry {
        std::string name;
        std::future<std::string> lookup;
        std::chrono::steady_clock::time_point expires;
    };

    void collect_lookups();

    std::map<uid_t, Entry> entries_;
    int running_lookups_ = 0;
};

}  // namespace handspan::daemon
