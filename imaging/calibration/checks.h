#pragma once

#include "imaging/calibration/calibrated_reader.h"

namespace handspan::imaging {

/// One line of the table against the standard.
struct Check {
    std::string name;
    std::string title;
    std::string unit;
    std::string limit;
    std::string clause;  ///< Empty if the limit is our own.
    double raw = 0;
    bool raw_passes = false;
    std::optional<double> corrected;
    bool passes = false;
    std::string advice;  ///< What to adjust; empty if the raw figure passes.
};

constexpr double min_evenness_percent = 70;

std::vector<Check> checks_of(const LensFit& fit, const CalibratedReader& reader);

}  // namespace handspan::imaging
