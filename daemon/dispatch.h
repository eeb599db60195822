#pragma once

#include "daemon/call/call.h"
#include "daemon/service/service.h"

namespace handspan::daemon {

/// Finds the call's method, and runs it if the client has the right. Any failure becomes the call's reply.
void dispatch(Service& service, const CallPointer& call);

}  // namespace handspan::daemon
