#pragma once

#include "imaging/pipeline.h"
#include "proto/json.h"

// Results as JSON, in the one form that the socket and the command line share.
namespace handspan::imaging {

/// `hint` and `advice`.
json::object report_of(Hint hint);

/// `quality`, `measures`, `hand`, `tips`, `webs` and `frame`.
json::object report_of(const Placement& placement, proto::Hand hand);

json::object report_of(cv::Size frame);

/// Points as [x, y], to a hundredth of a pixel.
json::array report_of(std::span<const Vec> points);

}  // namespace handspan::imaging
