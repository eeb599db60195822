#pragma once

#include "imaging/calibration/platen/platen.h"

namespace handspan::imaging {

/// Platen::place_of() at one height, read from a grid that is fine enough to lose under a fiftieth of a
/// pixel. Undoing the lens for each point would take a fifth of a frame's time.
class PlaceTable {
public:
    PlaceTable(const Platen& platen, double height_mm);
    [[nodiscard]] Outline places_of(Outline pixels) const;

private:
    int pitch_;
    cv::Mat_<Vec> places_;
};

}  // namespace handspan::imaging
