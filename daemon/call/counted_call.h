#pragma once

#include <string_view>

#include "daemon/call/call.h"
#include "daemon/metrics/call_counters.h"

namespace handspan::daemon {

/// Wraps a call so that its hints, its outcome and its time are counted. `method` must outlive the call.
CallPointer counted(const CallPointer& call, std::string_view method, CallCounters& counters);

}  // namespace handspan::daemon
