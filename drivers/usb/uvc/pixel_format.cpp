#include "drivers/usb/uvc/pixel_format.h"

#include <algorithm>
#include <array>
#include <iomanip>
#include <sstream>

#include "drivers/usb/uvc/fields.h"

namespace handspan::drivers::uvc {
namespace {

using namespace std::string_view_literals;

constexpr std::int64_t max_frame_pixels = 36'000'000;
constexpr std::size_t jpeg_header_allowance = 65536;

struct KnownGuid {
    std::string_view start;  ///< Vendors vary the other twelve bytes.
    std::string_view name;
    std::optional<Layout> layout;
};

constexpr auto known_guids = std::to_array<KnownGuid>({
    {"Y800", "GREY", Layout::grey},
    {"Y8  ", "GREY", Layout::grey},
    {"GREY", "GREY", Layout::grey},
    {"\x32\0\0\0"sv, "GREY", Layout::grey},  // Direct3D's L8, and its infrared twin.
    {"Y10 ", "Y10", Layout::grey16},
    {"INVI", "Y10", Layout::grey16},
    {"Y12 ", "Y12", Layout::grey16},
    {"Y16 ", "Y16", Layout::grey16},
    {"YUY2", "YUYV", Layout::yuyv},
    {"UYVY", "UYVY", Layout::uyvy},
    {"NV12", "NV12", Layout::nv12},
    {"I420", "YU12", Layout::i420},
    {"MJPG", "MJPG", Layout::mjpeg},
    {"YV12", "YV12"},
    {"M420", "M420"},
    {"BY8 ", "BA81"},
    {"BA81", "BA81"},
    {"GBRG", "GBRG"},
    {"GRBG", "GRBG"},
    {"RGGB", "RGGB"},
    {"BG16", "BYR2"},
    {"GB16", "GB16"},
    {"RG16", "RG16"},
    {"GR16", "GR16"},
    {"RW10", "pRAA"},
    {"RGBP", "RGBP"},
    {"\x7D\xEB\x36\xE4", "BGR3"},
    {"H264", "H264"},
    {"H265", "HEVC"},
    {"HEVC", "HEVC"},
    {"Y8I ", "Y8I"},
    {"Y12I", "Y12I"},
    {"Z16 ", "Z16"},
    {"INVZ", "Z16"},
    {"INZI", "INZI"},
    {"C   ", "CNF4"},
});

std::string without_trailing_blanks(std::string_view text) {
    return std::string(text.substr(0, text.find_last_not_of(' ') + 1));
}

}  // namespace

PixelFormat format_of_guid(ByteSpan guid) {
    const ByteSpan first = guid.first(std::min<std::size_t>(guid.size(), 4));
    const std::string start(first.begin(), first.end());
    if (const auto* const known = std::ranges::find(known_guids, start, &KnownGuid::start);
        known != known_guids.end()) {
        return {std::string(known->name), true, known->layout};
    }
    if (std::ranges::all_of(start, [](char letter) { return letter >= ' ' && letter <= '~'; })) {
        return {without_trailing_blanks(start)};
    }
    std::ostringstream number;
    number << std::hex << std::setfill('0') << std::setw(8) << field(guid, 0, 4);
    return {number.str()};
}

PixelFormat mjpeg_format() {
    return {"MJPG", true, Layout::mjpeg};
}

std::string decodable_name(std::string name) {
    std::ranges::transform(name, name.begin(), [](unsigned char letter) { return std::toupper(letter); });
    name = name == "MJPEG" ? "MJPG" : without_trailing_blanks(name);
    const auto* const found = std::ranges::find_if(known_guids, [&](const KnownGuid& known) {
        return known.layout && (known.name == name || without_trailing_blanks(known.start) == name);
    });
    return found == known_guids.end() ? "" : std::string(found->name);
}

std::string decodable_names() {
    std::string names;
    for (const KnownGuid& known : known_guids) {
        if (known.layout && !names.ends_with(known.name)) {
            names += (names.empty() ? "" : ", ") + std::string(known.name);
        }
    }
    return names.replace(names.rfind(", "), 2, " or ");
}

std::size_t frame_bytes(Layout layout, cv::Size size) {
    const std::size_t pixels = static_cast<std::size_t>(size.width) * size.height;
    switch (layout) {
        case Layout::grey:
            return pixels;
        case Layout::nv12:
        case Layout::i420:
            return pixels * 3 / 2;
        case Layout::mjpeg:
            return pixels * 3 + jpeg_header_allowance;
        default:
            return pixels * 2;
    }
}

bool fits(Layout layout, cv::Size size) {
    const bool halves_rows = layout == Layout::nv12 || layout == Layout::i420;
    const bool halves_columns = halves_rows || layout == Layout::yuyv || layout == Layout::uyvy;
    return !size.empty() && std::int64_t{size.width} * size.height <= max_frame_pixels &&
           (!halves_columns || size.width % 2 == 0) && (!halves_rows || size.height % 2 == 0);
}

}  // namespace handspan::drivers::uvc
