#pragma once

#include <cstdint>
#include <optional>

#include "imaging/calibration/platen/platen.h"

namespace handspan::imaging {

enum class FrameEdge : std::uint8_t { none, top, bottom, left, right };

/// A mirror that stands on the platen, tilted so that it shows the hand from the side (B.3.6).
struct Mirror {
    Vec outward;        ///< The unit vector from the platen's centre towards the mirror.
    float base_mm = 0;  ///< The distance from the platen's centre to the mirror's base line.

    [[nodiscard]] float distance_to(Vec position) const { return base_mm - position.dot(outward); }
    /// The position of the camera's mirror image, which lies in the plane of the platen.
    [[nodiscard]] Vec virtual_camera(const Platen& platen) const;
    /// The pixel at which the mirror shows the point `height_mm` above a position on the platen.
    [[nodiscard]] Vec pixel_of(const Platen& platen, Vec position, float height_mm) const;
};

/// Finds the mirror by its base line: the innermost straight change in brightness along the given edge of the
/// empty platen.
std::optional<Mirror> find_mirror(const cv::Mat& background, const Platen& platen, FrameEdge edge);

/// The height of the hand above each platen position, in millimetres, measured in the mirror; 0 where there
/// is no hand to be seen. The result is empty if the hand reaches out of the frame.
FrameVector<float> heights_over(const Outline& positions, const cv::Mat& frame, const cv::Mat& background,
                                const Platen& platen, const Mirror& mirror);

}  // namespace handspan::imaging
