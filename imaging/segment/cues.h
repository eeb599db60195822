#pragma once

#include <array>
#include <string_view>

#include "imaging/segment/downscaled_image.h"
#include "imaging/segment/seeds.h"

namespace handspan::imaging {

/// One way in which a hand may stand out from its background.
struct Cue {
    std::string_view name;
    /// How far each sample stands out. It is empty if the cue needs colour, and there is none.
    cv::Mat1b (*response)(const Planes& samples);
    Split split = Split::once;
};

cv::Mat1b lighter(const Planes& samples);
cv::Mat1b darker(const Planes& samples);

/// In the order in which they are tried.
extern const std::array<Cue, 8> cues;

/// How far each cell differs from the same one of the empty platen, beyond a change in the overall light.
cv::Mat1b changed(const Planes& cells, const Planes& of_empty_platen);

}  // namespace handspan::imaging
