#pragma once

#include "imaging/calibration/calibrated_reader.h"

// Pictures for a technician. None is made from a frame that could show a hand.
namespace handspan::imaging {

/// Where the board was held.
cv::Mat coverage_picture(const LensFit& fit);

/// A 20 mm grid on the platen as the camera sees it, over the grid that an ideal one would see.
cv::Mat grid_picture(const Platen& platen);

/// The background, brightened, with pegs, dirt and the mirror's foot marked.
cv::Mat platen_picture(const CalibratedReader& reader);

}  // namespace handspan::imaging
