#pragma once

#include "imaging/pipeline/pipeline.h"
#include "proto/record/hand_record.h"

namespace handspan::imaging {

constexpr double min_ppcm = 1;
constexpr double max_ppcm = 10000;

/// What the pixels cannot tell about a reader.
struct ReaderOptions {
    proto::ViewSide side = proto::ViewSide::back;
    std::optional<double> ppcm;  ///< A calibration goes before it.
    proto::Technology technology = proto::Technology::unspecified;
    Fingers imaged = five_fingers;
    Fingers impaired;  ///< Of the hand at the reader now.

    [[nodiscard]] Fingers sound() const { return imaged & ~impaired; }
};

proto::Hand hand_of(const HandShape& shape, proto::ViewSide side);

/// The top view.
proto::View view_of(const Placement& placement, const ReaderOptions& reader, proto::ChainCode code);

/// The top view, and then the side view if there is one.
std::vector<proto::View> views_of(const Placement& placement, const ReaderOptions& reader,
                                  proto::ChainCode code);

}  // namespace handspan::imaging
