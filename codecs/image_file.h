#pragma once

#include <filesystem>
#include <opencv2/core/mat.hpp>
#include <vector>

#include "base/file.h"

namespace handspan::codecs {

constexpr std::size_t max_image_megapixels = 110;
constexpr std::size_t max_image_file_size = std::size_t{1} << 30;

/// Reads a JPEG, PNG, TIFF, BMP or PNM file, recognised by its content, as upright 8-bit grey or BGR.
/// Resolution tags are ignored: most are a program's default. Throws FileError.
cv::Mat read_image(const std::filesystem::path& path);

/// Like read_image(), for an image in memory. `source` is the file that error messages name.
cv::Mat decode_image(ByteSpan bytes, const std::filesystem::path& source);

/// Lists a folder's files that start with the signature of a supported format, in name order. Hidden files
/// are left out. Throws FileError if there are none.
std::vector<std::filesystem::path> image_files_in(const std::filesystem::path& folder);

/// Takes grey or BGR, of 8 or 16 bits.
Bytes encode_png(const cv::Mat& image);
void write_png(const std::filesystem::path& path, const cv::Mat& image);

}  // namespace handspan::codecs
