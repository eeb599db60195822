#pragma once

#include <optional>

#include "daemon/capture/capture_session.h"
#include "daemon/store_thread/store_thread.h"

// The calibration's step in which the technician places the right hand.
namespace handspan::daemon {

/// Empty if nobody places a hand in time.
std::optional<imaging::Orientation> observe_right_hand(CaptureSession& session);

/// Throws imaging::CalibrationError, and changes nothing, if no hand was seen. So it does if left and right
/// would be swapped while anyone is enrolled, unless `may_swap` is set. Only a job of `store` may call it.
void adopt_orientation(StoreThread& store, imaging::ReaderOptions reader,
                       const std::optional<imaging::Orientation>& seen, bool may_swap);

}  // namespace handspan::daemon
