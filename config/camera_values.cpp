#include "config/camera_values.h"

#include <sstream>

namespace handspan::config {

using drivers::usb::ControlWish;

std::string format_in(const Value& value) {
    std::string name = drivers::uvc::decodable_name(value.text());
    if (name.empty()) {
        throw std::invalid_argument("must be " + drivers::uvc::decodable_names());
    }
    return name;
}

cv::Size size_in(const Value& value) {
    std::istringstream text(value.text());
    cv::Size size;
    char times = 0;
    if (!(text >> size.width >> times >> size.height) || (times != 'x' && times != 'X') || size.empty() ||
        text >> times) {
        throw std::invalid_argument("must be a width and a height, such as \"1280x960\"");
    }
    return size;
}

cv::Size simulated_size_in(const Value& value) {
    const cv::Size size = size_in(value);
    if (size.width < 480 || size.height < 360 || std::max(size.width, size.height) > 4096) {
        throw std::invalid_argument(R"(must be from "480x360" to "4096x4096")");
    }
    return size;
}

imaging::Fingers imaged_fingers_in(const Value& value) {
    if (!imaging::are_enough(value.fingers())) {
        throw std::invalid_argument(std::string("names too few: ") + imaging::too_few_fingers);
    }
    return value.fingers();
}

ControlWish control_in(const Value& value, int least, int most) {
    if (value.is("auto") || value.is("lock")) {
        return {value.is("auto") ? ControlWish::Kind::automatic : ControlWish::Kind::lock};
    }
    try {
        return {ControlWish::Kind::fixed, value.integer(least, most)};
    } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(std::string(error.what()) + R"(, or else "auto" or "lock")");
    }
}

ControlWish mains_in(const Value& value) {
    const char* complaint = R"(must be 50, 60 or 0, without quotes, or else "auto")";
    ControlWish wish;
    try {
        wish = control_in(value, 0, 60);
    } catch (const std::invalid_argument&) {
        throw std::invalid_argument(complaint);
    }
    if (wish.value != 0 && wish.value != 50 && wish.value != 60) {
        throw std::invalid_argument(complaint);
    }
    return wish;
}

}  // namespace handspan::config
