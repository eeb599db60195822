#pragma once

#include <vector>

#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// A guide peg for a finger, or the larger web pin, which stops the web between index and middle finger
/// (B.2).
struct Peg {
    Outline rim;  ///< In millimetres on the platen.
    Vec centre;
    float diameter_mm = 0;
    bool is_web_pin = false;
};

/// The fingers that do not touch their pegs, and whether the web misses the web pin.
struct PegFaults {
    Fingers fingers;
    bool web = false;
};

/// `hand` is in millimetres on the platen. The peg of a finger that is not usable need not be touched.
PegFaults peg_faults(const std::vector<Peg>& pegs, const HandShape& hand);

/// The direction in which the platen makes the fingers point: from the web pin to the peg furthest ahead of
/// it. Without a web pin it is the nearest axis of the frame, or else the middle finger's own direction.
Vec platen_axis(const std::vector<Peg>& pegs, const HandShape& hand);

}  // namespace handspan::imaging
