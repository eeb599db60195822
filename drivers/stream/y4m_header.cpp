#include "drivers/stream/y4m_header.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <sstream>
#include <string>

namespace handspan::drivers::stream {
namespace {

struct Subsampling {
    std::string_view name;
    cv::Size step;  ///< How many pixels share a sample of chroma; empty without chroma.
};

const std::array<Subsampling, 5> subsamplings = {
    {{"420", {2, 2}}, {"422", {2, 1}}, {"444", {1, 1}}, {"411", {4, 1}}, {"mono", {}}}};

/// 0 unless the text starts with a number.
int leading_number(std::string_view text) {
    int number = 0;
    std::from_chars(text.begin(), text.end(), number);
    return number;
}

/// `name` is a subsampling, which a number of bits or the siting of chroma may follow: 420p10, 420jpeg,
/// mono16.
void set_colour_space(live::FrameFormat& format, std::string_view name) {
    const auto* const known = std::ranges::find_if(
        subsamplings, [&](const Subsampling& one) { return name.starts_with(one.name); });
    const std::string_view rest = known == subsamplings.end() ? "" : name.substr(known->name.size());
    const int bits = leading_number(rest.substr(rest.starts_with('p') ? 1 : 0));
    if (known == subsamplings.end() || rest == "alpha" || (bits != 0 && (bits < 8 || bits > 16))) {
        throw StreamError(fmt::format("has the colour space {}. Give ffmpeg -pix_fmt yuv420p.", name));
    }
    format.bits = std::max(bits, 8);
    if (const cv::Size step = known->step; !step.empty()) {
        format.chroma_size = {(format.size.width - 1) / step.width + 1,
                              (format.size.height - 1) / step.height + 1};
    }
}

}  // namespace

Y4mHeader parse_y4m_header(std::string_view parameters) {
    Y4mHeader header = {{live::PixelLayout::planar}};
    std::string colour_space = "420";
    std::string range;
    std::istringstream words{std::string(parameters)};
    for (std::string word; words >> word;) {
        const std::string value = word.substr(1);
        if (word[0] == 'W' || word[0] == 'H') {
            (word[0] == 'W' ? header.format.size.width : header.format.size.height) = leading_number(value);
        } else if (word[0] == 'F') {
            const double frames = leading_number(value);
            const double seconds = leading_number(value.substr(value.find(':') + 1));
            header.fps = frames > 0 && seconds > 0 ? std::optional(frames / seconds) : std::nullopt;
        } else if (word[0] == 'C') {
            colour_space = value;
        } else if (word.starts_with("XCOLORRANGE=")) {
            range = word;
        }
    }
    check_frame_size(header.format.size);
    set_colour_space(header.format, colour_space);
    header.format.is_full_range = range.empty() ? header.format.chroma_size.empty() : range.ends_with("FULL");
    return header;
}

void check_frame_size(cv::Size size) {
    if (!live::fits(live::PixelLayout::planar, size)) {
        throw StreamError(
            fmt::format("has frames of {}x{} pixels, and the limit is {} megapixels. Scale them, "
                        "for example with ffmpeg's -vf scale=-2:960.",
                        size.width, size.height, live::max_frame_pixels / 1'000'000));
    }
}

}  // namespace handspan::drivers::stream
