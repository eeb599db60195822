#pragma once

#include <array>
#include <optional>

#include "imaging/edge/edge_search.h"

namespace handspan::imaging {

/// A hand whose outline is as exact as the frame allows, with the evidence for it.
struct TracedHand {
    HandShape shape;
    std::array<EdgeEvidence, 5> edges;  ///< Only those of the usable fingers are set.
};

/// Turns the segmentation's outline, which is exact to `cell_size`, into the hand's true edge. It follows
/// each gap down to its web, and traces each usable finger from web to web, leaving out shadows, pegs and
/// other objects.
TracedHand trace_hand(const cv::Mat& frame, const HandShape& rough, float cell_size);

/// Traces the fingers again in a later frame, starting from their earlier edges. The webs and the palm are
/// only shifted. Returns nothing unless the hand is still at rest.
std::optional<TracedHand> trace_again(const cv::Mat& frame, const HandShape& before,
                                      const std::array<EdgeEvidence, 5>& edges_before);

/// The part of the frame that trace_again() reads. It may reach past the frame.
cv::Rect part_traced_again(const HandShape& before);

}  // namespace handspan::imaging
