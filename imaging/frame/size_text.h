#pragma once

#include <opencv2/core/types.hpp>
#include <optional>
#include <sstream>
#include <string>

namespace handspan::imaging {

/// Reads a positive width and height, such as "1280x960".
inline std::optional<cv::Size> size_named(const std::string& text) {
    std::istringstream stream(text);
    cv::Size size;
    char times = 0;
    const bool is_size =
        stream >> size.width >> times >> size.height && (times == 'x' || times == 'X') && !(stream >> times);
    return is_size && !size.empty() ? std::optional(size) : std::nullopt;
}

}  // namespace handspan::imaging
