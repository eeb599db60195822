#include "config/camera_values.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <stdexcept>

#include "imaging/frame/size_text.h"

namespace handspan::config {

using drivers::live::ControlRequest;

std::string format_in(const Value& value) {
    std::string name = drivers::live::decodable_name(value.text());
    if (name.empty()) {
        throw std::invalid_argument(fmt::format("must be {}", drivers::live::decodable_names()));
    }
    return name;
}

cv::Size size_in(const Value& value) {
    const std::optional<cv::Size> size = imaging::size_named(value.text());
    if (!size) {
        throw std::invalid_argument("must be a width and a height, such as \"1280x960\"");
    }
    return *size;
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
        throw std::invalid_argument(fmt::format("names too few: {}", imaging::too_few_fingers));
    }
    return value.fingers();
}

ControlRequest control_in(const Value& value, int least, int most) {
    if (value.is("auto") || value.is("lock")) {
        return {value.is("auto") ? ControlRequest::Kind::automatic : ControlRequest::Kind::lock};
    }
    try {
        return {ControlRequest::Kind::fixed, value.integer(least, most)};
    } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(fmt::format(R"({}, or else "auto" or "lock")", error.what()));
    }
}

ControlRequest mains_in(const Value& value) {
    const char* message = R"(must be 50, 60 or 0, without quotes, or else "auto")";
    ControlRequest request;
    try {
        request = control_in(value, 0, 60);
    } catch (const std::invalid_argument&) {
        throw std::invalid_argument(message);
    }
    if (request.value != 0 && request.value != 50 && request.value != 60) {
        throw std::invalid_argument(message);
    }
    return request;
}

}  // namespace handspan::config
