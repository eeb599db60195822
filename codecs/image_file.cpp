#include "codecs/image_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <filesystem>
#include <opencv2/imgproc.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "codecs/decoders.h"
#include "codecs/orientation.h"
#include "codecs/samples.h"

namespace handspan::codecs {
namespace {

using namespace std::string_view_literals;
using Decoder = StoredImage (*)(ByteSpan);

constexpr std::size_t signature_size = 16;

Decoder decoder_for(ByteSpan file_start) {
    const std::string start(file_start.begin(), file_start.end());
    constexpr std::array<std::pair<std::string_view, Decoder>, 7> signatures = {
        {{"\xFF\xD8\xFF", decode_jpeg},
         {"\x89PNG", decode_png},
         {"II*\0"sv, decode_tiff},
         {"MM\0*"sv, decode_tiff},
         {"II+\0"sv, decode_tiff},
         {"MM\0+"sv, decode_tiff},
         {"BM", decode_bmp}}};
    for (const auto& [signature, decoder] : signatures) {
        if (start.starts_with(signature)) {
            return decoder;
        }
    }
    const bool is_pnm = start.size() > 2 && start[0] == 'P' && start[1] >= '1' && start[1] <= '6' &&
                        " \t\r\n#"sv.find(start[2]) != std::string_view::npos;
    return is_pnm ? decode_pnm : nullptr;
}

std::string describe_unsupported(ByteSpan file_start) {
    if (file_start.empty()) {
        return "the file is empty. Copy or save it again.";
    }
    const std::string start(file_start.begin(), file_start.end());
    constexpr std::array<std::pair<std::string_view, const char*>, 6> others = {
        {{"GIF8", "a GIF image"},
         {"WEBP", "a WebP image"},
         {"ftyphei", "a HEIC image"},
         {"ftypavi", "an AVIF image"},
         {"%PDF", "a PDF document"},
         {"HND\0"sv, "a hand record"}}};
    std::string what = "this is not an image that Handspan knows";
    for (const auto& [mark, name] : others) {
        if (start.find(mark) != std::string::npos) {
            what = fmt::format("this is {}", name);
        }
    }
    return fmt::format("{}. Give a JPEG, PNG, TIFF, BMP or PNM image.", what);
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
    if (cv::countNonZero(alpha) == 0) {
        return flat;  // Some programs leave an unused alpha channel at zero.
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

StoredImage decode_stored(ByteSpan bytes, const std::filesystem::path& source) try {
    const ByteSpan start = bytes.first(std::min<std::size_t>(bytes.size(), signature_size));
    const Decoder decode = decoder_for(start);
    if (decode == nullptr) {
        throw DecodeError(describe_unsupported(start));
    }
    return decode(bytes);
} catch (const DecodeError& error) {
    throw FileError(source, error.what());
}

}  // namespace

std::vector<std::filesystem::path> image_files_in(const std::filesystem::path& folder) {
    std::error_code error;
    std::vector<std::filesystem::path> files;
    for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
        std::error_code unknown;
        if (!entry.path().filename().string().starts_with('.') && entry.is_regular_file(unknown) &&
            decoder_for(read_file_start(entry, signature_size)) != nullptr) {
            files.push_back(entry);
        }
    }
    if (error) {
        throw FileError(folder,
                        fmt::format("cannot list the folder: {}. Check its permissions.", error.message()));
    }
    if (files.empty()) {
        throw FileError(folder, "the folder holds no JPEG, PNG, TIFF, BMP or PNM image. Give one that does.");
    }
    std::ranges::sort(files);
    return files;
}

cv::Mat read_image(const std::filesystem::path& path) {
    return decode_image(read_image_file(path), path);
}

cv::Mat decode_image(ByteSpan bytes, const std::filesystem::path& source) {
    const StoredImage stored = decode_stored(bytes, source);
    return turn_upright(without_alpha(to_eight_bits(stored)), stored.orientation);
}

Samples read_samples(const std::filesystem::path& path) {
    const StoredImage stored = decode_stored(read_image_file(path), path);
    cv::Mat pixels = turn_upright(stored.pixels, stored.orientation);
    if (pixels.channels() > 1) {
        cv::cvtColor(pixels, pixels, pixels.channels() == 3 ? cv::COLOR_BGR2RGB : cv::COLOR_BGRA2RGB);
    }
    const int bits =
        stored.white > 0 ? static_cast<int>(std::bit_width(static_cast<unsigned>(stored.white))) : 16;
    return {pixels, pixels.depth() == CV_8U ? 8 : bits};
}

void write_png(const std::filesystem::path& path, const cv::Mat& image) {
    write_file(path, encode_png(image));
}

}  // namespace handspan::codecs
