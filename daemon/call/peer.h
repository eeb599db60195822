#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

namespace handspan::daemon {

/// The client as the kernel saw it when it connected. One that the kernel does not tell has no rights.
struct Peer {
    uid_t uid = static_cast<uid_t>(-1);
    pid_t pid = 0;
    std::vector<gid_t> groups;
};

Peer peer_of(int socket);

/// For a journal entry about the client.
std::vector<std::string> fields_of(const Peer& peer);

}  // namespace handspan::daemon
