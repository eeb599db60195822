#pragma once

#include "imaging/shape/hand.h"

namespace handspan::imaging {

/// A guide for a finger, or the larger pin that the web of index and middle finger stops at (B.2).
struct Peg {
    Outline rim;  ///< In millimetres on the platen.
    Vec centre;
    float diameter_mm = 0;
    bool stops_web = false;
};

/// Which fingers are not at their pegs, as a reader's lamps show it.
struct PegFaults {
    Fingers fingers;
    bool web = false;
};

/// `hand` is in millimetres. Each finger that is not sound excuses a peg.
PegFaults peg_faults(const std::vector<Peg>& pegs, const HandShape& hand);

/// The platen's direction for the fingers: from the web's pin to the peg furthest ahead of it. Without such a
/// pin, it is the frame's direction that is nearest to the hand's.
Vec platen_axis(const std::vector<Peg>& pegs, const HandShape& hand);

}  // namespace handspan::imaging
