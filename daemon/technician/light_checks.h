#pragma once

#include "daemon/capture/capture_session.h"
#include "proto/varlink/json.h"

namespace handspan::daemon {

/// Looks at the empty platen for flicker and stray light. Returns values of the interface's type Finding, and
/// none if the calibration's board covers the platen. `background` is the calibration's, or empty.
json::array light_findings(CaptureSession& session, const cv::Mat& background);

}  // namespace handspan::daemon
