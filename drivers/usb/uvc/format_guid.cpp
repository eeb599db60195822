#include "drivers/usb/uvc/format_guid.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string>
#include <string_view>

#include "drivers/usb/uvc/fields.h"

namespace handspan::drivers::uvc {
namespace {

using namespace std::string_view_literals;

struct KnownGuid {
    std::string_view start;  ///< The first four bytes. Vendors vary the other twelve.
    std::string_view v4l2_name;
};

constexpr auto known_guids = std::to_array<KnownGuid>({
    {"Y800", "GREY"},
    {"Y8  ", "GREY"},
    {"GREY", "GREY"},
    {"\x32\0\0\0"sv, "GREY"},  // Direct3D's L8, and the infrared format L8_IR.
    {"Y10 ", "Y10"},
    {"INVI", "Y10"},
    {"Y12 ", "Y12"},
    {"Y16 ", "Y16"},
    {"YUY2", "YUYV"},
    {"UYVY", "UYVY"},
    {"NV12", "NV12"},
    {"I420", "YU12"},
    {"MJPG", "MJPG"},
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

}  // namespace

live::PixelFormat format_of_guid(ByteSpan guid) {
    const std::string_view start = as_text(guid).substr(0, 4);
    if (const auto* const known = std::ranges::find(known_guids, start, &KnownGuid::start);
        known != known_guids.end()) {
        return live::v4l2_format(known->v4l2_name);
    }
    if (std::ranges::all_of(start, [](char letter) { return letter >= ' ' && letter <= '~'; })) {
        return {std::string(start.substr(0, start.find_last_not_of(' ') + 1))};
    }
    return {fmt::format("{:08x}", field(guid, 0, 4))};
}

}  // namespace handspan::drivers::uvc
