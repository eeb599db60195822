#pragma once

#include "config/settings.h"
#include "daemon/call/rights.h"
#include "daemon/reader/reader.h"
#include "daemon/store/clerk.h"
#include "daemon/store/files/kiosk_key.h"

namespace handspan::daemon {

/// What the methods work with.
struct Service {
    config::Settings settings;
    Rights rights;
    Clerk clerk;
    KioskKey kiosk_key;
    Calibrations calibrations;
    Reader reader;
};

/// Finds the call's method and runs it if the client has the right.
void dispatch(Service& service, const CallPointer& call);

}  // namespace handspan::daemon
