#include "daemon/call/peer.h"

#include <fmt/format.h>
#include <sys/socket.h>

namespace handspan::daemon {

Peer peer_of(int socket) {
    ucred credentials{};
    socklen_t size = sizeof credentials;
    if (::getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &credentials, &size) != 0) {
        return {};
    }
    // With a size of 0, getsockopt() only reports the size that the list of groups needs.
    size = 0;
    ::getsockopt(socket, SOL_SOCKET, SO_PEERGROUPS, nullptr, &size);
    std::vector<gid_t> groups(size / sizeof(gid_t));
    if (::getsockopt(socket, SOL_SOCKET, SO_PEERGROUPS, groups.data(), &size) != 0) {
        groups.clear();
    }
    groups.push_back(credentials.gid);
    return {credentials.uid, credentials.pid, groups};
}

std::vector<std::string> fields_of(const Peer& peer) {
    return {fmt::format("HANDSPAN_CLIENT_UID={}", peer.uid), fmt::format("HANDSPAN_CLIENT_PID={}", peer.pid)};
}

}  // namespace handspan::daemon
