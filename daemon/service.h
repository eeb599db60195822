#pragma once

#include "config/settings.h"
#include "daemon/reader.h"

namespace handspan::daemon {

/// What the methods work with.
struct Service {
    config::Settings settings;
    Reader reader;
};

/// Finds the call's method and runs it.
void dispatch(Service& service, const CallPointer& call);

}  // namespace handspan::daemon
