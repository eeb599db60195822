#pragma once

#include <optional>

#include "imaging/skin/palm_region.h"
#include "proto/record/skin_pattern.h"

namespace handspan::imaging {

/// The skin pattern of a hand's palm region in a grey or BGR frame: creases in visible light, and veins in
/// near infrared. Cells outside the outline, under glare or ink, or of another colour are masked. Returns
/// nothing if too little skin shows lines, as on a cut-out or a backlit platen.
std::optional<proto::SkinPattern> skin_pattern_of(const cv::Mat& frame, const HandShape& hand);

}  // namespace handspan::imaging
