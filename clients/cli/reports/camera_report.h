#pragma once

#include <string>
#include <vector>

#include "drivers/usb/bus/discovery.h"
#include "drivers/v4l2/discovery.h"
#include "proto/varlink/json.h"

namespace handspan::cli {

/// The JSON that `handspan cameras` prints. For a camera that was read from a file of descriptors, only
/// `description` is set.
json::object cameras_report(const std::vector<drivers::usb::AttachedCamera>& cameras,
                            const std::vector<drivers::v4l2::VideoCamera>& devices);
std::string cameras_text(const json::object& report);

}  // namespace handspan::cli
