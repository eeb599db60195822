#pragma once

#include "drivers/usb/bus/discovery.h"
#include "proto/varlink/json.h"

namespace handspan::cli {

/// A camera from a dump has only its description.
json::object cameras_report(const std::vector<drivers::usb::Attached>& cameras);
std::string cameras_text(const json::object& report);

}  // namespace handspan::cli
