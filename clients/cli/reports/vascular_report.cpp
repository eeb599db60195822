#include "clients/cli/reports/vascular_report.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "base/text.h"

namespace handspan::cli {
namespace {

const char* name_among(std::span<const char* const> names, auto field) {
    const auto value = static_cast<std::size_t>(field);
    return value < names.size() ? names[value] : "reserved";
}

json::value unless_zero(int number) {
    return number == 0 ? json::value() : json::value(number);
}

json::array light_names(std::uint8_t bits) {
    json::array names;
    for (std::size_t i = 1; i < vascular_names::lights.size(); ++i) {
        if ((bits & 1 << (i - 1)) != 0) {
            names.emplace_back(vascular_names::lights.at(i));
        }
    }
    if ((bits & proto::light::other) != 0) {
        names.emplace_back("other");
    }
    return names;
}

/// Formats a time like 2031-12-24T12:34:56.789Z, but only as far as its fields are known.
std::string capture_time_text(const proto::CaptureTime& time) {
    constexpr std::array before = {"", "-", "-", "T", ":", ":", "."};
    constexpr std::array<std::size_t, 7> widths = {4, 2, 2, 2, 2, 2, 3};
    std::string text;
    for (std::size_t i = 0; i < time.size(); ++i) {
        text += fmt::format("{}{:0{}}", before.at(i), time[i], widths.at(i));
    }
    return time.size() > 3 ? text + "Z" : text;
}

json::object fields_of_2011(const proto::VascularImage& image) {
    json::array qualities;
    for (const auto& [score, vendor, algorithm] : image.qualities) {
        qualities.push_back(
            {{"score", score == proto::QualityBlock::failed ? json::value() : json::value(score)},
             {"vendor", vendor},
             {"algorithm", algorithm}});
    }
    json::array areas;
    for (const proto::ExtendedArea& area : image.extended) {
        areas.push_back({{"type", area.type}, {"bytes", area.data.size()}});
    }
    return {{"captured", proto::or_null(capture_time_text(image.time))},
            {"technology", name_among(std::array{"undefined", "camera"}, image.technology)},
            {"device", {{"vendor", image.device_vendor}, {"type", image.device_type}}},
            {"qualities", qualities},
            {"extended", areas}};
}

}  // namespace

json::object report_of(const proto::VascularImage& image, proto::Edition edition) {
    namespace names = vascular_names;
    json::object report = {
        {"edition", static_cast<int>(edition)},
        {"part", name_among(names::parts, image.part)},
        {"hand", name_among(names::hands, image.hand)},
        {"finger", name_among(names::fingers, image.finger)},
        {"width", unless_zero(image.width)},
        {"height", unless_zero(image.height)},
        {"bits", unless_zero(image.bits)},
        {"colour", name_among(std::array{"undefined", "mono", "", "rgb", "multichannel"},
                              least_channels_of(image.format))},
        {"coding", proto::or_null(std::string(coding_of(image.format)))},
        {"bytes", image.data.size()},
        {"ppcm", {{"x", unless_zero(image.horizontal_ppcm)}, {"y", unless_zero(image.vertical_ppcm)}}},
        {"pixel_aspect", {{"x", std::max<int>(image.aspect_x, 1)}, {"y", std::max<int>(image.aspect_y, 1)}}},
        {"rotation_degrees", std::round(image.rotation * 36000.0 / 65536) / 100},
        {"flip", name_among(names::flips, image.flip)},
        {"method", name_among(names::methods, image.method)},
        {"illumination", light_names(image.illumination)},
        {"plain_background", image.plain_background}};
    if (edition == proto::Edition::of_2011) {
        const json::object more = fields_of_2011(image);
        report.insert(more.begin(), more.end());
    }
    return report;
}

std::string losses_text(const std::vector<std::string>& lost) {
    std::string text;
    for (const std::string& loss : lost) {
        text += fmt::format("  Not carried over: {}.\n", printable(loss));
    }
    return text;
}

}  // namespace handspan::cli
