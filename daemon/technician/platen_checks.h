#pragma once

#include <optional>
#include "daemon/calibration/calibration_store.h"
#include "daemon/capture/capture_session.h"
#include "proto/varlink/json.h"

namespace handspan::daemon {

/// Checks flicker, stray light, evenness, dirt and drift on the empty platen. Returns values of the
/// interface's type Finding.
json::array platen_findings(CaptureSession& session, const CalibrationStore& calibrations,
                            SkinVisibility skin);

/// Checks on the calibration's board whether the camera has moved or its focal length has changed. Returns
/// the one Finding "drift".
json::array board_findings(CaptureSession& session);

}  // namespace handspan::daemon
