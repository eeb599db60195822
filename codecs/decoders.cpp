#include "codecs/decoders.h"

#include <fmt/format.h>

#include "codecs/image_file.h"

namespace handspan::codecs {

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

void fail_cut_short(std::string_view format) {
    throw DecodeError(fmt::format("this {} file is cut short. Copy or save it again.", format));
}

void fail_damaged(std::string_view format, std::string_view detail) {
    throw DecodeError(
        fmt::format("this {} file is damaged or of a rare kind ({}). Save it again as a plain PNG or JPEG.",
                    format, detail));
}

}  // namespace handspan::codecs
