#pragma once

#include "config/value.h"
#include "drivers/usb/options.h"

// The values that have a syntax of their own. Each throws as Value does.
namespace handspan::config {

std::string format_in(const Value& value);
cv::Size size_in(const Value& value);
cv::Size simulated_size_in(const Value& value);
imaging::Fingers imaged_fingers_in(const Value& value);
drivers::usb::ControlWish control_in(const Value& value, int least, int most);
drivers::usb::ControlWish mains_in(const Value& value);

}  // namespace handspan::config
