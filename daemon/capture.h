#pragma once

#include "daemon/service.h"

namespace handspan::daemon {

void capture(Service& service, const CallPointer& call);

}  // namespace handspan::daemon
