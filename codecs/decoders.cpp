#include "codecs/decoders.h"

#include "codecs/image_file.h"

namespace handspan::codecs {

void check_image_size(std::int64_t width, std::int64_t height) {
    const auto size = [=] { return std::to_string(width) + " x " + std::to_string(height) + " pixels"; };
    if (width <= 0 || height <= 0) {
        throw DecodeError("its header says " + size() + ". Save the image again.");
    }
    if (static_cast<double>(width) * static_cast<double>(height) > max_image_megapixels * 1e6) {
        throw DecodeError("it has " + size() + ", and the limit is " + std::to_string(max_image_megapixels) +
                          " megapixels. Scale it down.");
    }
}

void fail_cut_short(std::string_view format) {
    throw DecodeError("this " + std::string(format) + " file is cut short. Copy or save it again.");
}

void fail_damaged(std::string_view format, std::string_view detail) {
    throw DecodeError("this " + std::string(format) + " file is damaged or of a rare kind (" +
                      std::string(detail) + "). Save it again as a plain PNG or JPEG.");
}

}  // namespace handspan::codecs
