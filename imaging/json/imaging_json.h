#pragma once

#include <span>

#include "imaging/calibration/checks.h"
#include "imaging/records/views.h"
#include "proto/varlink/json.h"

// Imaging results as JSON, in the form that the socket and the command line share.
namespace handspan::imaging {

/// An object with `hint` and `advice`, and with `fingers_off_pegs` or `hint_fingers` if the hint is about
/// fingers.
json::object report_of(imaging::Hint hint, imaging::Fingers fingers = {});

json::array names_of(imaging::Fingers fingers);

/// An object with `quality`, `measures`, `hand`, `tips`, `webs` and `frame`.
json::object report_of(const imaging::Placement& placement, proto::Hand hand);

json::object report_of(cv::Size frame);

/// These two give the types Lens and Check of the Varlink interface.
json::object report_of(const imaging::LensFit& fit);
json::object report_of(const imaging::Check& check);

/// An array of points as [x, y], rounded to a hundredth of a pixel.
json::array report_of(std::span<const imaging::Vec> points);

}  // namespace handspan::imaging
