#pragma once

#include "daemon/store/clerk.h"

namespace handspan::daemon {

/// The same call, with an entry in the audit trail. The entry is written first, as "unfinished", so a call
/// that a crash cuts off shows too.
CallPointer audited(const CallPointer& call, std::string_view method, Clerk& clerk);

}  // namespace handspan::daemon
