#pragma once

#include <stdexcept>

#include "matching/hand_template.h"

namespace handspan::matching {

/// One for each hand that a record shows: one or two.
using Templates = std::vector<HandTemplate>;

/// The edge that the silhouette's pixels were taken from: clockwise, with y down.
Outline edge_of(const proto::View& view);

/// Of a top view, and of the side view among `others` that has its index. It leaves out the fingers that the
/// view calls impaired or not imaged, and those in `left_out`. Empty if the rest are too few or do not stand
/// free.
std::optional<HandTemplate> template_of(const proto::View& view, std::span<const proto::View> others = {},
                                        Fingers left_out = {});

/// One placement.
struct Sample {
    HandTemplate measures;
    std::vector<proto::View> views;  ///< The top view first. Without it, it cannot be measured anew.

    /// With these fingers left out as well.
    [[nodiscard]] std::optional<HandTemplate> without(Fingers left_out) const;
};

/// The message gives the cause and the remedy.
class UnusableRecord : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Of a conforming record, bare or wrapped, from any vendor. Throws UnusableRecord.
Templates templates_in(ByteSpan record_file, Fingers left_out = {});

/// The fingers that any of them leaves out.
Fingers unmeasured_in(const Templates& hands);

}  // namespace handspan::matching
