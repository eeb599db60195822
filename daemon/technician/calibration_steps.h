#pragma once

#include <chrono>
#include <map>
#include <string>
#include <vector>

#include "daemon/capture/capture_session.h"

namespace handspan::daemon {

/// A step fails after this long without progress. It gives the technician time to fetch the board.
constexpr std::chrono::seconds step_timeout{90};

// Each step guides the technician until it has the frames that it needs, or throws imaging::CalibrationError.
// `corners` is the number of the board's inner corners in each direction.

/// Lets the camera's automatic controls settle on the flat board and locks them. Then adjusts the exposure
/// until the white squares are bright but not clipped. The controls in `preserved` keep the given values.
void set_exposure(CaptureSession& session, cv::Size corners, const std::map<std::string, int>& preserved);

imaging::LensFit measure_lens(CaptureSession& session, cv::Size corners);

/// Returns `flat` with the positions of the board's corners, averaged over several frames.
imaging::FlatBoard measure_flat_board(CaptureSession& session, const imaging::Lens& lens,
                                      imaging::FlatBoard flat);

/// Collects a few views of the board held at a tilt. Returns none if the technician does not show enough of
/// them.
std::vector<imaging::Corners> collect_tilted_views(CaptureSession& session, const imaging::Lens& lens,
                                                   const imaging::Board& board);

/// Returns the mean of several frames of the empty platen. `platen` is null if the reader is not calibrated.
cv::Mat photograph_empty_platen(CaptureSession& session, const imaging::Platen* platen,
                                const imaging::Fittings& fittings, std::chrono::seconds stall_timeout);

/// The controls that the camera does not change by itself.
drivers::ControlOverrides fixed_controls_of(const drivers::CameraStatus& camera);

}  // namespace handspan::daemon
