#pragma once

#include <cstdint>
#include <opencv2/core/mat.hpp>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "base/file.h"

namespace handspan::codecs {

/// The message gives the cause and the remedy, but not the file's name.
class DecodeError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Pixels as the file stores them: grey, BGR or BGRA, of 8 or 16 bits.
struct StoredImage {
    cv::Mat pixels;
    int orientation = 1;  ///< As in EXIF and TIFF.
    int white = 0;        ///< The value of white if the file states one, and otherwise 0.
};

StoredImage decode_avif(ByteSpan file);
StoredImage decode_bmp(ByteSpan file);
StoredImage decode_heic(ByteSpan file);
/// Takes a JP2 file or a bare JPEG 2000 codestream.
StoredImage decode_jp2(ByteSpan file);
StoredImage decode_jpeg(ByteSpan file);
StoredImage decode_png(ByteSpan file);
StoredImage decode_pnm(ByteSpan file);
StoredImage decode_tiff(ByteSpan file);
/// Of an animation, the first frame.
StoredImage decode_webp(ByteSpan file);

/// The numbers of a TIFF file's directories that are pages, and not previews or transparency masks.
std::vector<int> tiff_pages(ByteSpan file);
StoredImage decode_tiff_directory(ByteSpan file, int directory);

/// Merges the planes of grey or RGB, each with or without alpha, into the channels that StoredImage has.
cv::Mat merged_as_bgr(std::vector<cv::Mat> planes);

/// Throws DecodeError for an empty or oversized image. Call it before allocating: a header may claim any
/// size.
void check_image_size(std::int64_t width, std::int64_t height);

/// A number of up to four bytes. Throws DecodeError, which names `format`, if the file ends before it does.
std::uint32_t little_endian_at(ByteSpan file, std::size_t at, std::size_t size, std::string_view format);

[[noreturn]] void fail_cut_short(std::string_view format);
[[noreturn]] void fail_damaged(std::string_view format, std::string_view detail);

}  // namespace handspan::codecs
