#pragma once

#include "imaging/calibration/platen/platen.h"

namespace handspan::imaging {

enum class FrameEdge : std::uint8_t { none, top, bottom, left, right };

/// A mirror that stands on the platen, tilted so that it shows the platen edge on (B.3.6).
struct Mirror {
    Vec outward;        ///< Of length 1, from the platen's middle to the mirror.
    float foot_mm = 0;  ///< How far out it stands.

    [[nodiscard]] float distance_to(Vec place) const { return foot_mm - place.dot(outward); }
    /// Where the camera seems to be, level with the platen.
    [[nodiscard]] Vec seeming_camera(const Platen& platen) const;
    /// Where it shows a point above the platen.
    [[nodiscard]] Vec pixel_of(const Platen& platen, Vec place, float height_mm) const;
};

/// Looks for the mirror's foot: the innermost straight change in brightness along an edge of the empty
/// platen.
std::optional<Mirror> find_mirror(const cv::Mat& background, const Platen& platen, FrameEdge edge);

/// How high what the mirror shows stands over each place, in millimetres; 0 where there is nothing. Empty if
/// it is too faint, or reaches out of the frame.
FrameVector<float> heights_over(const Outline& places, const cv::Mat& frame, const cv::Mat& background,
                                const Platen& platen, const Mirror& mirror);

}  // namespace handspan::imaging
