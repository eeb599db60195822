#include "codecs/image_folder.h"

#include <fmt/format.h>

#include <algorithm>
#include <system_error>
#include <utility>

#include "base/file.h"
#include "codecs/file_kind.h"

namespace handspan::codecs {
namespace {

/// Empty for a file to read as an image.
std::string reason_to_skip(const std::filesystem::path& file) try {
    std::error_code unknown;
    if (file.filename().string().starts_with('.')) {
        return "it is hidden.";
    }
    if (std::filesystem::is_directory(file, unknown)) {
        return "it is a folder.";
    }
    if (!std::filesystem::is_regular_file(file, unknown)) {
        return "it is a broken link, a pipe or a device.";
    }
    const Bytes start = read_file_start(file, signature_size);
    return decoder_for(start) == nullptr ? describe_unsupported(start, file) : "";
} catch (const FileError&) {
    return {};  // It may be an image, so it must fail and not be skipped.
}

[[noreturn]] void fail_without_images(const std::filesystem::path& folder,
                                      const std::vector<SkippedFile>& skipped) {
    std::string problem = fmt::format("the folder holds no {} image. Give one that does.", image_formats);
    const auto visible = std::ranges::find_if(
        skipped, [](const SkippedFile& one) { return !one.file.filename().string().starts_with('.'); });
    if (visible != skipped.end()) {
        problem +=
            fmt::format(" Its first entry is {}: {}", visible->file.filename().string(), visible->reason);
    }
    throw FileError(folder, problem);
}

}  // namespace

std::vector<ImageLocation> pages_in(const std::filesystem::path& file) try {
    const int count =
        decoder_for(read_file_start(file, signature_size)) == decode_tiff ? ImagePages(file).count() : 1;
    std::vector<ImageLocation> pages(count);
    for (int page = 0; page < count; ++page) {
        pages[page] = {file, page, count};
    }
    return pages;
} catch (const FileError&) {
    return {{file}};
}

ImageListing list_images(const std::filesystem::path& folder) {
    std::error_code error;
    std::vector<std::filesystem::path> entries(std::filesystem::directory_iterator(folder, error), {});
    if (error) {
        throw FileError(folder,
                        fmt::format("cannot list the folder: {}. {}", error.message(),
                                    error == std::errc::permission_denied ? "Check its permissions."
                                                                          : "Give a folder of images."));
    }
    std::ranges::sort(entries);
    ImageListing listing;
    for (const std::filesystem::path& entry : entries) {
        if (std::string reason = reason_to_skip(entry); !reason.empty()) {
            listing.skipped.push_back({entry, std::move(reason)});
        } else {
            const std::vector<ImageLocation> pages = pages_in(entry);
            listing.images.insert(listing.images.end(), pages.begin(), pages.end());
        }
    }
    if (listing.images.empty()) {
        fail_without_images(folder, listing.skipped);
    }
    return listing;
}

}  // namespace handspan::codecs
