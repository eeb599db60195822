#pragma once

#include <stdexcept>

#include "base/file_descriptor.h"
#include "clients/web/gateway/address.h"

namespace handspan::web {

/// The address cannot be listened on. The message gives the cause and the remedy.
class ListenError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// A listening TCP socket on a loopback address.
struct Listener {
    FileDescriptor socket;
    ListenAddress address;  ///< Has the port that the kernel chose, if port 0 was asked for.
};

/// Takes the socket that systemd has passed, if there is one, and otherwise listens on `address`. systemd
/// holds the port while the gateway restarts, so that no other user can take it and be sent the token.
Listener open_listener(const ListenAddress& address);

}  // namespace handspan::web
