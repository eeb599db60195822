#pragma once

#include <future>

#include "config/settings.h"
#include "daemon/call/call.h"

namespace handspan::daemon {

/// The groups that may make a call, as bits. The lowest is the one to ask for.
enum Allowed : std::uint8_t { anyone = 0, users = 1, enrollers = 2, technicians = 4 };

class Rights {
public:
    explicit Rights(const config::Groups& groups) : names_{groups.use, groups.enroll, groups.tech} {}

    /// Root and the service's own user may do all.
    bool allows(const Peer& peer, unsigned allowed);
    bool is_stranger(const Peer& peer) { return !allows(peer, users | enrollers | technicians); }
    [[nodiscard]] varlink::Error refusal(std::string_view method, unsigned allowed) const;

private:
    using Ids = std::array<std::optional<gid_t>, 3>;

    void refresh_ids();

    std::array<std::string, 3> names_;
    Ids ids_;
    std::future<Ids> lookup_;
    std::chrono::steady_clock::time_point ids_expire_;
};

}  // namespace handspan::daemon
