#pragma once

#include <filesystem>
#include <opencv2/core/mat.hpp>
#include <string>
#include <vector>

#include "codecs/image_file.h"

namespace handspan::codecs {

/// Where one image is: a file, or a page of it.
struct ImageLocation {
    std::filesystem::path file;
    int page = 0;
    int page_count = 1;

    /// Without the folder.
    [[nodiscard]] std::string name() const { return page_name(file.filename(), page, page_count); }
    /// Throws FileError.
    [[nodiscard]] cv::Mat read() const { return ImagePages(file).image(page); }
};

struct SkippedFile {
    std::filesystem::path file;
    std::string reason;
};

/// Each entry of a folder is in one of the two lists, in name order.
struct ImageListing {
    std::vector<ImageLocation> images;
    std::vector<SkippedFile> skipped;
};

/// The pages of a file. One that cannot be read counts as one page, so that reading it gives the error.
std::vector<ImageLocation> pages_in(const std::filesystem::path& file);

/// Finds a folder's images by their content. Hidden files and subfolders are skipped. Throws FileError if
/// there is no image.
ImageListing list_images(const std::filesystem::path& folder);

}  // namespace handspan::codecs
