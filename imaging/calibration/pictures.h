#pragma once

#include "imaging/calibration/calibrated_reader.h"

// Pictures for the calibration report. None is made from a frame that could show a hand.
namespace handspan::imaging {

/// The outline and the corners of each view of the board.
cv::Mat coverage_picture(const LensFit& fit);

/// A 20 mm grid on the platen as the camera sees it, over the grid that an ideal camera would see.
cv::Mat grid_picture(const Platen& platen);

/// The empty platen, brightened, with the pegs, the dirt and the mirror's base line marked.
cv::Mat platen_picture(const CalibratedReader& reader);

}  // namespace handspan::imaging
