#include "drivers/live/pixel_format.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace handspan::drivers::live {
namespace {

constexpr std::size_t jpeg_header_allowance = 65536;

struct DecodableFormat {
    std::string_view name;
    PixelLayout layout;
    std::array<std::string_view, 2> aliases;
};

constexpr auto decodable_formats = std::to_array<DecodableFormat>({
    {"GREY", PixelLayout::grey, {"Y800", "Y8"}},
    {"Y10", PixelLayout::grey16, {"INVI"}},
    {"Y12", PixelLayout::grey16},
    {"Y16", PixelLayout::grey16},
    {"YUYV", PixelLayout::yuyv, {"YUY2"}},
    {"UYVY", PixelLayout::uyvy},
    {"NV12", PixelLayout::nv12},
    {"NM12", PixelLayout::nv12},
    {"YU12", PixelLayout::i420, {"I420"}},
    {"YM12", PixelLayout::i420},
    {"JPEG", PixelLayout::mjpeg},
    {"MJPG", PixelLayout::mjpeg, {"MJPEG"}},
});

}  // namespace

PixelFormat v4l2_format(std::string_view name) {
    const auto* const found = std::ranges::find(decodable_formats, name, &DecodableFormat::name);
    return {std::string(name), true,
            found == decodable_formats.end() ? std::nullopt : std::optional(found->layout)};
}

std::string decodable_name(std::string name) {
    std::ranges::transform(name, name.begin(), [](unsigned char letter) { return std::toupper(letter); });
    name.erase(name.find_last_not_of(' ') + 1);
    const auto* const found = std::ranges::find_if(decodable_formats, [&](const DecodableFormat& format) {
        return format.name == name || (!name.empty() && std::ranges::count(format.aliases, name) > 0);
    });
    return found == decodable_formats.end() ? "" : std::string(found->name);
}

std::string decodable_names() {
    std::array<std::string_view, decodable_formats.size()> names;
    std::ranges::transform(decodable_formats, names.begin(), &DecodableFormat::name);
    return fmt::format("{} or {}", fmt::join(names.begin(), names.end() - 1, ", "), names.back());
}

std::size_t frame_bytes(const FrameFormat& format) {
    const std::size_t pixels = static_cast<std::size_t>(format.size.width) * format.size.height;
    switch (format.layout) {
        case PixelLayout::planar:
            return (pixels + 2 * static_cast<std::size_t>(format.chroma_size.area())) *
                   (format.bits > 8 ? 2 : 1);
        case PixelLayout::grey:
            return pixels;
        case PixelLayout::nv12:
        case PixelLayout::i420:
            return pixels * 3 / 2;
        case PixelLayout::mjpeg:
            return pixels * 3 + jpeg_header_allowance;
        default:
            return pixels * 2;
    }
}

bool fits(PixelLayout layout, cv::Size size) {
    const bool halves_rows = layout == PixelLayout::nv12 || layout == PixelLayout::i420;
    const bool halves_columns = halves_rows || layout == PixelLayout::yuyv || layout == PixelLayout::uyvy;
    return !size.empty() && std::int64_t{size.width} * size.height <= max_frame_pixels &&
           (!halves_columns || size.width % 2 == 0) && (!halves_rows || size.height % 2 == 0);
}

}  // namespace handspan::drivers::live
