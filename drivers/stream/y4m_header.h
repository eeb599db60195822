#pragma once

#include <optional>
#include <stdexcept>
#include <string_view>

#include "drivers/live/pixel_format.h"

namespace handspan::drivers::stream {

/// The stream's data cannot be used. The message follows the stream's name, and gives the cause and the
/// remedy.
class StreamError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

struct Y4mHeader {
    live::FrameFormat format;
    std::optional<double> fps;
};

/// Parses the parameters in the first line of a YUV4MPEG2 stream. Throws StreamError.
Y4mHeader parse_y4m_header(std::string_view parameters);

/// Throws StreamError for a frame that is empty or beyond our limit.
void check_frame_size(cv::Size size);

}  // namespace handspan::drivers::stream
