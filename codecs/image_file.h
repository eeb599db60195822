#pragma once

#include <filesystem>
#include <opencv2/core/mat.hpp>
#include <string>
#include <vector>

#include "base/file.h"
#include "codecs/samples.h"

namespace handspan::codecs {

constexpr std::size_t max_image_megapixels = 110;
constexpr std::size_t max_image_file_size = std::size_t{1} << 30;
constexpr std::size_t max_image_pages = 1000;
/// Blank pages take almost no bytes, so the size of a file does not bound the work on it.
constexpr std::size_t max_megapixels_of_all_pages = 500;

constexpr const char* image_formats = "JPEG, PNG, HEIC, AVIF, WebP, JPEG 2000, TIFF, BMP or PNM";

/// The images of one file, whose format is recognised by its content. Only a TIFF file has more than one
/// page. Pages are numbered from 0. All methods throw FileError.
class ImagePages {
public:
    explicit ImagePages(const std::filesystem::path& path);
    /// For a file in memory. `source` is the file that error messages name.
    ImagePages(Bytes bytes, std::filesystem::path source);

    [[nodiscard]] const std::filesystem::path& source() const { return source_; }
    /// At least 1. A file that is no image is refused only when its page is read.
    [[nodiscard]] int count() const { return static_cast<int>(directories_.size()); }

    /// Upright 8-bit grey or BGR. Resolution tags are ignored: most are a program's default.
    [[nodiscard]] cv::Mat image(int page) const;
    /// Upright, at the file's own depth.
    [[nodiscard]] Samples samples(int page) const;

private:
    Bytes bytes_;
    std::filesystem::path source_;
    std::vector<int> directories_ = {0};  ///< The TIFF directory of each page.
};

/// Names a page in a message: the file's name, with the page's number if it has several.
std::string page_name(const std::filesystem::path& file, int page, int page_count);

/// The first page of a file, as ImagePages::image() gives it.
cv::Mat read_image(const std::filesystem::path& path);

/// Like read_image(), for a file in memory. `source` is the file that error messages name.
cv::Mat decode_image(ByteSpan bytes, const std::filesystem::path& source);

/// Takes grey or BGR, of 8 or 16 bits.
Bytes encode_png(const cv::Mat& image);
void write_png(const std::filesystem::path& path, const cv::Mat& image);

}  // namespace handspan::codecs
