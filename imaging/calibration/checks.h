#pragma once

#include <optional>
#include <string>
#include <vector>

#include "imaging/calibration/calibrated_reader.h"

namespace handspan::imaging {

/// One property of a calibrated reader, compared with its limit.
struct Check {
    std::string name;
    std::string title;
    std::string unit;
    std::string limit;
    std::string clause;  ///< The clause of ISO/IEC 19794-10. Empty if the limit is Handspan's own.
    double raw = 0;
    bool raw_passes = false;
    std::optional<double> corrected;
    bool passes = false;
    std::string advice;  ///< What to adjust. Empty if both the raw and the corrected value pass.
};

constexpr double min_evenness_percent = 70;

/// The side of the picture in this direction from its centre, such as "top left".
std::string side_towards(Vec direction);

std::vector<Check> checks_of(const LensFit& fit, const CalibratedReader& reader);

}  // namespace handspan::imaging
