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

/// Reads a ratio such as 4:3. The ratio 0:0 stands for "unknown".
std::optional<double> ratio_in(std::string_view text) {
    const double above = leading_number(text);
    const double below = leading_number(text.substr(text.find(':') + 1));
    return above > 0 && below > 0 ? std::optional(above / below) : std::nullopt;
}

/// `aspect` is a pixel's width over its height. The frame is only ever enlarged, so that no detail is lost.
void set_pixel_aspect(live::FrameFormat& format, double aspect) {
    constexpr int max_aspect = 4;
    if (std::max(aspect, 1 / aspect) > max_aspect) {
        throw StreamError(
            fmt::format("has pixels whose sides differ by more than the limit of {} to 1. Give ffmpeg -vf "
                        "scale=iw*sar:ih,setsar=1.",
                        max_aspect));
    }
    const cv::Size size(cvRound(format.size.width * std::max(aspect, 1.0)),
                        cvRound(format.size.height / std::min(aspect, 1.0)));
    check_frame_size(size);
    format.stretched_size = size != format.size ? std::optional(size) : std::nullopt;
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
    double aspect = 1;
    std::istringstream words{std::string(parameters)};
    for (std::string word; words >> word;) {
        const std::string value = word.substr(1);
        if (word[0] == 'W' || word[0] == 'H') {
            (word[0] == 'W' ? header.format.size.width : header.format.size.height) = leading_number(value);
        } else if (word[0] == 'F') {
            header.fps = ratio_in(value);
        } else if (word[0] == 'A') {
            aspect = ratio_in(value).value_or(1);
        } else if (word[0] == 'C') {
            colour_space = value;
        } else if (word.starts_with("XCOLORRANGE=")) {
            range = word;
        }
    }
    check_frame_size(header.format.size);
    set_pixel_aspect(header.format, aspect);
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
