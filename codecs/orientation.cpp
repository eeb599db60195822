#include "codecs/orientation.h"

#include <opencv2/core.hpp>

namespace handspan::codecs {

int exif_orientation(ByteSpan exif) {
    const auto number = [exif](std::size_t at, std::size_t size) {
        std::size_t value = 0;
        for (std::size_t i = 0; i < size && at + size <= exif.size(); ++i) {
            value = value << 8 | exif[exif[0] == 'I' ? at + size - 1 - i : at + i];
        }
        return value;
    };
    constexpr std::size_t orientation_tag = 0x0112;
    constexpr std::size_t entry_size = 12;
    const std::size_t directory = number(4, 4);
    for (std::size_t i = 0; i < number(directory, 2); ++i) {
        const std::size_t entry = directory + 2 + i * entry_size;
        if (number(entry, 2) == orientation_tag) {
            return static_cast<int>(number(entry + 8, 2));
        }
    }
    return 1;
}

cv::Mat turn_upright(const cv::Mat& stored, int orientation) {
    if (orientation < 2 || orientation > 8) {
        return stored;
    }
    // 5 to 8 are 1 to 4 with rows and columns exchanged first.
    cv::Mat upright = orientation >= 5 ? cv::Mat(stored.t()) : stored.clone();
    switch ((orientation - 1) % 4) {
        case 1:
            cv::flip(upright, upright, 1);
            break;
        case 2:
            cv::flip(upright, upright, -1);
            break;
        case 3:
            cv::flip(upright, upright, 0);
            break;
        default:
            break;
    }
    return upright;
}

}  // namespace handspan::codecs
