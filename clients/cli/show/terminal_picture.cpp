#include "clients/cli/show/terminal_picture.h"

#include <opencv2/imgproc.hpp>
#include <utility>

#include "clients/cli/show/terminal.h"

namespace handspan::cli {
namespace {

/// The palette's ramp of greys, and its green.
constexpr int first_grey = 232;
constexpr int grey_count = 24;
constexpr int green = 46;
/// In the place of a level.
constexpr std::uint8_t on_outline = 255;

int colour_of(std::uint8_t level) {
    return level == on_outline ? green : first_grey + level * grey_count / 256;
}

/// The brighter half is the glyph, so the picture is still there if the colours are lost, as in a log.
std::string half_blocks(std::uint8_t upper, std::uint8_t lower, std::string& pen) {
    const auto [darker, brighter] = std::minmax(upper, lower);
    const char* glyph = upper > lower ? "\u2580" : "\u2584";
    if (brighter < 128 || colour_of(darker) == colour_of(brighter)) {
        glyph = brighter < 128 ? " " : "\u2588";
    }
    std::string next = "\x1b[38;5;";
    next += std::to_string(colour_of(brighter)) + ";48;5;" + std::to_string(colour_of(darker)) + "m";
    return (std::exchange(pen, next) == next ? "" : next) + glyph;
}

char plain_glyph(std::uint8_t upper, std::uint8_t lower) {
    constexpr std::string_view ramp = " .:-=+*#";
    return upper == on_outline || lower == on_outline ? 'o' : ramp[(upper + lower) * ramp.size() / 512];
}

}  // namespace

std::string draw_picture(const cv::Mat1b& picture, imaging::Outline outline, cv::Size space) {
    // A character is two pixels, one above the other.
    const double scale =
        std::min(static_cast<double>(space.width) / picture.cols, 2.0 * space.height / picture.rows);
    const cv::Size size(std::max(1, cvFloor(picture.cols * scale)),
                        std::max(1, cvFloor(picture.rows * scale / 2)) * 2);
    cv::Mat1b pixels;
    cv::resize(picture, pixels, size, 0, 0, cv::INTER_AREA);
    double brightest = 0;
    cv::minMaxLoc(pixels, nullptr, &brightest);
    // Black is lifted, so that the frame's edge shows on a black terminal.
    pixels.convertTo(pixels, CV_8U, 220 / std::max(brightest, 110.0), 30);
    for (imaging::Vec& point : outline) {
        point = imaging::Vec(point.x * static_cast<float>(size.width) / static_cast<float>(picture.cols),
                             point.y * static_cast<float>(size.height) / static_cast<float>(picture.rows)) -
                imaging::Vec(0.5F, 0.5F);
    }
    if (!outline.empty()) {
        cv::polylines(pixels, std::vector<cv::Point>(outline.begin(), outline.end()), true, on_outline);
    }
    const bool in_greys = speaks_utf8() && takes_colour();
    std::string text;
    for (int y = 0; y < pixels.rows; y += 2) {
        std::string pen;
        text += in_greys ? "" : "|";
        for (int x = 0; x < pixels.cols; ++x) {
            text += in_greys ? half_blocks(pixels(y, x), pixels(y + 1, x), pen)
                             : std::string(1, plain_glyph(pixels(y, x), pixels(y + 1, x)));
        }
        text += in_greys ? "\x1b[0m\n" : "|\n";
    }
    return text;
}

}  // namespace handspan::cli
