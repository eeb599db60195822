#include "codecs/image_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <filesystem>
#include <opencv2/imgproc.hpp>
#include <string>
#include <utility>
#include <vector>

#include "codecs/decoders.h"
#include "codecs/file_kind.h"
#include "codecs/orientation.h"
#include "codecs/out_of_memory.h"
#include "codecs/samples.h"

namespace handspan::codecs {
namespace {

/// Stretches a mask of 0 and 1 to 0 and 255, and returns nothing for any other image. Where zero means white,
/// such a mask has the two highest levels.
cv::Mat as_mask(const cv::Mat& stored) {
    const int top = stored.depth() == CV_8U ? 255 : 65535;
    // The first pixel settles it for nearly every photograph.
    const int first = stored.depth() == CV_8U ? *stored.ptr<std::uint8_t>() : *stored.ptr<std::uint16_t>();
    if (first > 1 && first < top - 1) {
        return {};
    }
    cv::Mat levels = stored;
    if (stored.channels() == 4) {
        cv::cvtColor(stored, levels, cv::COLOR_BGRA2BGR);
    }
    double low = 0;
    double high = 0;
    cv::minMaxIdx(levels.reshape(1), &low, &high);
    if (high - low != 1 || levels.cols < 2) {
        return {};
    }
    cv::Mat mask;
    levels.convertTo(mask, CV_8U, 255, -255 * low);
    // A photograph in the dark can have the same two levels, but as noise and not as areas.
    const double edges = cv::norm(mask.colRange(1, mask.cols), mask.colRange(0, mask.cols - 1), cv::NORM_L1);
    const double bright = cv::norm(mask, cv::NORM_L1);
    const double dark = 255.0 * static_cast<double>(mask.total()) * mask.channels() - bright;
    constexpr double min_run_px = 8;
    return edges / 2 * min_run_px <= std::min(bright, dark) ? mask : cv::Mat();
}

bool is_opaque(const cv::Mat& pixels) {
    if (pixels.channels() != 4) {
        return true;
    }
    cv::Mat alpha;
    cv::extractChannel(pixels, alpha, 3);
    double lowest = 0;
    double highest = 0;
    cv::minMaxIdx(alpha, &lowest, &highest);
    // Some programs leave an unused alpha channel at zero.
    return highest == 0 || lowest == (pixels.depth() == CV_8U ? 255 : 65535);
}

/// Cameras put 10 or 12 bits in a 16-bit file, so scale by the bits in use.
cv::Mat to_eight_bits(const StoredImage& stored) {
    const cv::Mat& pixels = stored.pixels;
    if (pixels.depth() == CV_8U) {
        return pixels;
    }
    double brightest = 0;
    cv::minMaxIdx(pixels.reshape(1), nullptr, &brightest);
    const int bits = std::max(8, static_cast<int>(std::bit_width(static_cast<unsigned>(brightest))));
    cv::Mat narrow;
    pixels.convertTo(narrow, CV_8U, 255.0 / (stored.white > 0 ? stored.white : (1 << bits) - 1));
    return narrow;
}

/// Composites an image with transparency onto black or white, whichever contrasts more with its opaque part.
cv::Mat without_alpha(const cv::Mat& pixels) {
    if (pixels.channels() != 4) {
        return pixels;
    }
    cv::Mat alpha;
    cv::extractChannel(pixels, alpha, 3);
    cv::Mat flat;
    cv::cvtColor(pixels, flat, cv::COLOR_BGRA2BGR);
    if (is_opaque(pixels)) {
        return flat;
    }
    const int background = cv::mean(flat, alpha)[1] > 100 ? 0 : 255;
    for (int y = 0; y < flat.rows; ++y) {
        for (int x = 0; x < flat.cols; ++x) {
            const int opacity = alpha.at<std::uint8_t>(y, x);
            for (std::uint8_t& value : flat.at<cv::Vec3b>(y, x).val) {
                value = static_cast<std::uint8_t>((value * opacity + background * (255 - opacity)) / 255);
            }
        }
    }
    return flat;
}

/// Returns only the start of a file that is no image, so that a large one is refused without being read.
Bytes read_image_file(const std::filesystem::path& path) {
    const Bytes start = read_file_start(path, signature_size);
    return decoder_for(start) == nullptr ? start : read_file(path, max_image_file_size);
}

StoredImage decode_stored(ByteSpan bytes, int directory, const std::string& name) {
    const Decoder decode = decoder_for(bytes);
    if (decode == nullptr) {
        throw DecodeError(describe_unsupported(bytes, name));
    }
    return decode == decode_tiff ? decode_tiff_directory(bytes, directory) : decode(bytes);
}

/// Call it in a handler. It throws the fault of reading an image again, with the image's name.
[[noreturn]] void rethrow_for_image(const std::string& name) {
    try {
        throw;
    } catch (const DecodeError& error) {
        throw FileError(name, error.what());
    } catch (const std::exception& error) {
        if (is_out_of_memory(error)) {
            throw FileError(
                name, "there is not enough memory to read this image. Scale it down, or free some memory.");
        }
        throw;
    }
}

}  // namespace

ImagePages::ImagePages(const std::filesystem::path& path) : ImagePages(read_image_file(path), path) {}

ImagePages::ImagePages(Bytes bytes, std::filesystem::path source)
    : bytes_(std::move(bytes)), source_(std::move(source)) {
    try {
        if (decoder_for(bytes_) == decode_tiff) {
            directories_ = tiff_pages(bytes_);
        }
    } catch (const DecodeError& error) {
        throw FileError(source_, error.what());
    }
}

cv::Mat ImagePages::image(int page) const try {
    const StoredImage stored =
        decode_stored(bytes_, directories_.at(page), page_name(source_, page, count()));
    // These codings are lossy, and leave areas of 0 and 1 in a photograph that is merely dark.
    const bool is_photograph =
        std::ranges::count(std::array{decode_jpeg, decode_heic, decode_avif}, decoder_for(bytes_)) > 0;
    const cv::Mat mask = is_photograph ? cv::Mat() : as_mask(stored.pixels);
    return turn_upright(
        !mask.empty() && is_opaque(stored.pixels) ? mask : without_alpha(to_eight_bits(stored)),
        stored.orientation);
} catch (const std::exception&) {
    rethrow_for_image(page_name(source_, page, count()));
}

Samples ImagePages::samples(int page) const try {
    const StoredImage stored =
        decode_stored(bytes_, directories_.at(page), page_name(source_, page, count()));
    cv::Mat pixels = turn_upright(stored.pixels, stored.orientation);
    if (pixels.channels() > 1) {
        cv::cvtColor(pixels, pixels, pixels.channels() == 3 ? cv::COLOR_BGR2RGB : cv::COLOR_BGRA2RGB);
    }
    const int bits =
        stored.white > 0 ? static_cast<int>(std::bit_width(static_cast<unsigned>(stored.white))) : 16;
    return {pixels, pixels.depth() == CV_8U ? 8 : bits};
} catch (const std::exception&) {
    rethrow_for_image(page_name(source_, page, count()));
}

std::string page_name(const std::filesystem::path& file, int page, int page_count) {
    return page_count == 1 ? file.string() : fmt::format("{}, page {}", file.string(), page + 1);
}

cv::Mat read_image(const std::filesystem::path& path) {
    return ImagePages(path).image(0);
}

cv::Mat decode_image(ByteSpan bytes, const std::filesystem::path& source) {
    return ImagePages({bytes.begin(), bytes.end()}, source).image(0);
}

void write_png(const std::filesystem::path& path, const cv::Mat& image) {
    write_file(path, encode_png(image));
}

}  // namespace handspan::codecs
