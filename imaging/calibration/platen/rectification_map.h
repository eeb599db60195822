#pragma once

#include "imaging/calibration/platen/platen.h"

namespace handspan::imaging {

/// A lookup table for Platen::back_project() at one height. Its interpolation error is under a fiftieth of a
/// pixel. Inverting the lens model for each outline point would take a fifth of the time for a frame.
class RectificationMap {
public:
    RectificationMap(const Platen& platen, double height_mm);
    [[nodiscard]] Outline back_project_all(Outline pixels) const;

private:
    int pitch_;
    cv::Mat_<Vec> positions_;
};

}  // namespace handspan::imaging
