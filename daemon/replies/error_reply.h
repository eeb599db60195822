#pragma once

#include "drivers/camera.h"
#include "proto/varlink/message.h"

namespace handspan::daemon {

/// The Varlink error for the exception that is being handled. This is the one place where the errors of the
/// camera, the calibration and the files get their names in the interface.
proto::varlink::Reply reply_for_exception();

proto::varlink::Reply reply_for(const drivers::CameraError& error);

}  // namespace handspan::daemon
