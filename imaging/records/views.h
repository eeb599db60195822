#pragma once

#include <optional>
#include <vector>

#include "imaging/pipeline/pipeline.h"
#include "imaging/records/orientation.h"
#include "proto/record/hand_record.h"

namespace handspan::imaging {

constexpr double min_ppcm = 1;
constexpr double max_ppcm = 10000;

/// The properties of a reader that cannot be derived from its frames.
struct ReaderOptions {
    std::optional<proto::ViewSide> side;  ///< The side of the hand that the camera sees, if that is stated.
    std::optional<double> ppcm;           ///< A calibration overrides this.
    proto::Technology technology = proto::Technology::unspecified;
    Fingers imaged = five_fingers;
    Fingers impaired;  ///< The fingers declared impaired for the current capture.
    Orientation learnt;

    [[nodiscard]] proto::ViewSide side_or_back() const {
        return side.value_or(learnt.shows_palm ? proto::ViewSide::palm : proto::ViewSide::back);
    }
    /// Whether the camera gives a mirror image. That is known only from a right hand whose side is known.
    [[nodiscard]] std::optional<bool> mirrors() const;
    /// Names a hand by its HandShape::mirrored. What was learnt from a right hand holds for either side.
    [[nodiscard]] proto::Hand hand_of(bool is_mirrored) const;
    /// The fingers that can be measured: imaged, and not declared impaired.
    [[nodiscard]] Fingers usable() const { return imaged & ~impaired; }
};

/// The top view.
proto::View view_of(const Placement& placement, const ReaderOptions& reader, proto::ChainCode code);

/// The top view, and then the side view if there is one.
std::vector<proto::View> views_of(const Placement& placement, const ReaderOptions& reader,
                                  proto::ChainCode code);

}  // namespace handspan::imaging
