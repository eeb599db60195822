#pragma once

#include <string>

#include "proto/skeleton/skeleton_line.h"
#include "proto/varlink/json.h"

namespace handspan::cli {

json::object report_of(const proto::SkeletonData& data, proto::SkeletonWidths widths);

/// The lines and their minutiae, without the violations.
std::string text_of(const proto::SkeletonData& data, proto::SkeletonWidths widths);

}  // namespace handspan::cli
