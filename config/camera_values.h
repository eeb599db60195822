#pragma once

#include <string>

#include "config/value.h"
#include "drivers/live/options.h"

// Parsers for the settings that have a syntax of their own. Like Value, each throws std::invalid_argument.
namespace handspan::config {

std::string format_in(const Value& value);
cv::Size size_in(const Value& value);
cv::Size simulated_size_in(const Value& value);
imaging::Fingers imaged_fingers_in(const Value& value);
drivers::live::ControlRequest control_in(const Value& value, int least, int most);
drivers::live::ControlRequest mains_in(const Value& value);

}  // namespace handspan::config
