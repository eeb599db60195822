#include <webp/decode.h>

#include <algorithm>
#include <cstdint>
#include <opencv2/core.hpp>
#include <string_view>

#include "codecs/decoders.h"
#include "codecs/orientation.h"
#include "codecs/shared_library.h"

namespace handspan::codecs {
namespace {

constexpr std::size_t riff_header_size = 12;
constexpr std::size_t chunk_header_size = 8;

const SharedLibrary& libwebp() {
    static const SharedLibrary library("libwebp.so.7", "WebP", "libwebp7");
    return library;
}

/// The content of the first chunk with this name; empty if there is none.
ByteSpan riff_chunk(ByteSpan file, std::string_view name) {
    for (std::size_t at = riff_header_size; at + chunk_header_size <= file.size();) {
        const ByteSpan rest = file.subspan(at + chunk_header_size);
        const std::size_t size =
            std::min<std::size_t>(little_endian_at(file, at + 4, 4, "WebP"), rest.size());
        if (as_text(file.subspan(at, 4)) == name) {
            return rest.first(size);
        }
        at += chunk_header_size + size + size % 2;
    }
    return {};
}

cv::Size webp_size(ByteSpan coded) {
    cv::Size size;
    if (HANDSPAN_FUNCTION(libwebp(), WebPGetInfo)(coded.data(), coded.size(), &size.width, &size.height) ==
        0) {
        fail_damaged("WebP", "its header is not valid");
    }
    check_image_size(size.width, size.height);
    return size;
}

}  // namespace

StoredImage decode_webp(ByteSpan file) {
    if (chunk_header_size + little_endian_at(file, 4, 4, "WebP") > file.size()) {
        fail_cut_short("WebP");
    }
    const cv::Size size = webp_size(file);
    ByteSpan coded = file;
    cv::Rect area({}, size);
    // The first frame of an animation may cover only a part of the canvas. The rest is transparent.
    if (const ByteSpan frame = riff_chunk(file, "ANMF"); frame.size() > 16) {
        coded = frame.subspan(16);
        const auto offset = [&](std::size_t at) {
            return 2 * static_cast<int>(little_endian_at(frame, at, 3, "WebP"));
        };
        area = {cv::Point(offset(0), offset(3)), webp_size(coded)};
        if ((area & cv::Rect({}, size)) != area) {
            fail_damaged("WebP", "its first frame lies outside the picture");
        }
    }
    const cv::Mat canvas = cv::Mat::zeros(size, CV_8UC4);
    const cv::Mat part = canvas(area);
    if (HANDSPAN_FUNCTION(libwebp(), WebPDecodeBGRAInto)(coded.data(), coded.size(), part.data,
                                                         part.dataend - part.data,
                                                         static_cast<int>(part.step)) == nullptr) {
        fail_damaged("WebP", "its pixels cannot be decoded");
    }
    // Some writers keep the prefix that EXIF has in a JPEG file.
    const ByteSpan exif = riff_chunk(file, "EXIF");
    return {canvas,
            exif_orientation(exif.subspan(as_text(exif).starts_with("Exif") && exif.size() > 6 ? 6 : 0))};
}

}  // namespace handspan::codecs
