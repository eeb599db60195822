#include "codecs/decoders.h"

#include <fmt/format.h>

#include <opencv2/core.hpp>
#include <utility>

#include "codecs/image_file.h"

namespace handspan::codecs {

cv::Mat merged_as_bgr(std::vector<cv::Mat> planes) {
    if (planes.size() == 2) {
        planes = {planes[0], planes[0], planes[0], planes[1]};
    } else if (planes.size() > 2) {
        std::swap(planes[0], planes[2]);
    }
    cv::Mat pixels;
    cv::merge(planes, pixels);
    return pixels;
}

void check_image_size(std::int64_t width, std::int64_t height) {
    const auto size = [=] { return fmt::format("{} x {} pixels", width, height); };
    if (width <= 0 || height <= 0) {
        throw DecodeError(fmt::format("its header says {}. Save the image again.", size()));
    }
    if (static_cast<double>(width) * static_cast<double>(height) > max_image_megapixels * 1e6) {
        throw DecodeError(fmt::format("it has {}, and the limit is {} megapixels. Scale it down.", size(),
                                      max_image_megapixels));
    }
}

std::uint32_t little_endian_at(ByteSpan file, std::size_t at, std::size_t size, std::string_view format) {
    if (at + size > file.size()) {
        fail_cut_short(format);
    }
    std::uint32_t value = 0;
    for (std::size_t i = size; i > 0; --i) {
        value = value << 8 | file[at + i - 1];
    }
    return value;
}

void fail_cut_short(std::string_view format) {
    throw DecodeError(fmt::format("this {} file is cut short. Copy or save it again.", format));
}

void fail_damaged(std::string_view format, std::string_view detail) {
    const std::string_view cause = detail.substr(0, detail.find('\n'));
    throw DecodeError(
        fmt::format("this {} file is damaged or of a rare kind ({}). Save it again as a plain PNG or JPEG.",
                    format, cause.empty() ? "its data does not fit its header" : cause));
}

}  // namespace handspan::codecs
