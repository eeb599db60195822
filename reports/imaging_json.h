#pragma once

#include "imaging/calibration/checks.h"
#include "imaging/records/views.h"
#include "proto/varlink/json.h"

// Results as JSON, in the one form that the socket and the command line share.
namespace handspan::reports {

using namespace imaging;

/// `hint` and `advice`, and `fingers_off_pegs` if there are any.
json::object report_of(Hint hint, Fingers off_pegs = {});

json::array names_of(Fingers fingers);

/// `quality`, `measures`, `hand`, `tips`, `webs` and `frame`.
json::object report_of(const Placement& placement, proto::Hand hand);

json::object report_of(cv::Size frame);

/// The interface's types Lens and Check.
json::object report_of(const LensFit& fit);
json::object report_of(const Check& check);

/// Points as [x, y], to a hundredth of a pixel.
json::array report_of(std::span<const Vec> points);

}  // namespace handspan::reports
