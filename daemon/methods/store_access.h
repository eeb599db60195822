#pragma once

#include <functional>

#include "daemon/call/call.h"
#include "daemon/methods/service.h"
#include "daemon/store/registry.h"

namespace handspan::daemon::methods {

/// Queues the job for the store thread, and answers the call with its result or its exception. Throws the
/// error Busy if too many calls are queued.
void answer_from_store(Service& service, const CallPointer& call, std::function<json::object(Registry&)> job);

/// The same for a job that does not use the registry.
void answer_from_store_thread(Service& service, const CallPointer& call, std::function<json::object()> job);

}  // namespace handspan::daemon::methods
