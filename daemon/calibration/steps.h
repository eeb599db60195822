#pragma once

#include "daemon/reader/turn.h"

namespace handspan::daemon {

/// Long enough to fetch a board.
constexpr std::chrono::seconds step_patience{90};

// Each guides the technician until it has what it needs, or throws imaging::CalibrationError.

/// Lets the camera settle on the flat board, locks its controls but for those in `kept`, and sets the
/// exposure by the paper's white.
void set_exposure(Turn& turn, cv::Size corners, const std::map<std::string, int>& kept);

imaging::LensFit measure_lens(Turn& turn, cv::Size corners);

/// Fills in the corners.
imaging::FlatBoard see_flat_board(Turn& turn, const imaging::Lens& lens, imaging::FlatBoard flat);

/// The mean of several frames. `platen` is null if the reader is not calibrated.
cv::Mat see_empty_platen(Turn& turn, const imaging::Platen* platen, const imaging::Fittings& fittings,
                         std::chrono::seconds patience);

/// The controls that the camera does not change by itself.
drivers::ControlOverrides controls_held_by(const drivers::CameraStatus& camera);

}  // namespace handspan::daemon
