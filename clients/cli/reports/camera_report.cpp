#include "clients/cli/reports/camera_report.h"

#include <algorithm>

#include "clients/cli/show/text.h"
#include "drivers/usb/uvc/modes.h"

namespace handspan::cli {
namespace {

using drivers::usb::Attached;
namespace uvc = drivers::uvc;

json::object format_report(const uvc::Format& format, std::size_t camera, std::size_t function) {
    json::array sizes;
    json::array modes;
    for (const uvc::FrameSize& frame : format.sizes) {
        const json::string size(uvc::text_of(frame.size));
        if (sizes.empty() || sizes.back() != size) {
            sizes.push_back(size);
        }
        json::array rates;
        std::ranges::transform(frame.intervals, std::back_inserter(rates), uvc::rounded_fps);
        modes.push_back({{"size", size}, {"fps", rates}, {"continuous", frame.step.has_value()}});
    }
    return {{"name", format.pixels.name},
            {"sizes", sizes},
            {"usable", format.pixels.layout.has_value()},
            {"modes", modes},
            {"camera", camera},
            {"function", function}};
}

json::object function_report(const uvc::Function& function) {
    std::ostringstream version;
    version << std::hex << (function.version >> 8) << '.' << (function.version >> 4 & 15);
    json::value transfer;
    if (!function.settings.empty()) {
        transfer = function.settings[0].bulk ? "bulk" : "isochronous";
    }
    return {{"uvc", version.str()}, {"transfer", transfer}};
}

json::object camera_report(const Attached& camera) {
    const uvc::Description& description = camera.description;
    json::object report = {{"id", description.id ? json::value(text_of(*description.id)) : json::value()},
                           {"name", proto::or_null(camera.product)},
                           {"serial", proto::or_null(camera.serial)},
                           {"port", proto::or_null(camera.port)},
                           {"node", proto::or_null(camera.node)},
                           {"speed_mbit_s", camera.port.empty() ? json::value() : camera.megabits_per_second},
                           {"cut_short", description.cut_short},
                           {"choice", nullptr}};
    if (const std::vector<uvc::Mode> modes = modes_for(description, {}); !modes.empty()) {
        report["choice"] = {{"function", modes[0].function + 1},
                            {"format", modes[0].format},
                            {"size", uvc::text_of(modes[0].size)},
                            {"fps", uvc::rounded_fps(modes[0].interval)}};
    }
    std::ranges::transform(description.functions, std::back_inserter(report["functions"].emplace_array()),
                           function_report);
    return report;
}

std::string format_text(const json::value& format) {
    std::string text =
        "    " + plain(format.at("name")) + (format.at("usable") == true ? "\n" : " (not usable)\n");
    for (const json::value& mode : format.at("modes").as_array()) {
        const char* separator = mode.at("continuous") == true ? " to " : ", ";
        std::string rates;
        for (const json::value& fps : mode.at("fps").as_array()) {
            rates += (rates.empty() ? "" : separator) + plain(fps);
        }
        text += row("    " + plain(mode.at("size")), rates + " fps");
    }
    return text;
}

std::string camera_text(const json::value& camera) {
    std::string text = "Camera " + plain(camera.at("id")) + "\n";
    for (const char* key : {"name", "serial", "port", "node"}) {
        text += camera.at(key).is_null() ? "" : row(key, plain(camera.at(key)));
    }
    if (const json::value& speed = camera.at("speed_mbit_s"); !speed.is_null()) {
        text += row("link", plain(speed) + " Mbit/s");
    }
    if (camera.at("cut_short") == true) {
        text += row("note", "the descriptors end early, so modes may be missing");
    }
    const json::value& choice = camera.at("choice");
    return text + row("unaided choice", choice.is_null()
                                            ? "none is usable"
                                            : plain(choice.at("format")) + " " + plain(choice.at("size")) +
                                                  " at " + plain(choice.at("fps")) + " fps, function " +
                                                  plain(choice.at("function")));
}

std::string formats_text(const json::object& report, std::size_t camera, std::size_t function) {
    std::string text;
    for (const char* list : {"formats", "other_formats"}) {
        for (const json::value& format : report.at(list).as_array()) {
            text +=
                format.at("camera") == camera && format.at("function") == function ? format_text(format) : "";
        }
    }
    return text;
}

}  // namespace

json::object cameras_report(const std::vector<Attached>& cameras) {
    json::array reports;
    json::array formats;
    json::array other_formats;
    for (const Attached& camera : cameras) {
        reports.push_back(camera_report(camera));
        std::size_t number = 0;
        for (const uvc::Function& function : camera.description.functions) {
            ++number;
            for (const uvc::Format& format : function.formats) {
                (format.pixels.known ? formats : other_formats)
                    .push_back(format_report(format, reports.size(), number));
            }
        }
    }
    return {{"cameras", reports}, {"formats", formats}, {"other_formats", other_formats}};
}

std::string cameras_text(const json::object& report) {
    std::string text;
    std::size_t camera_number = 0;
    for (const json::value& camera : report.at("cameras").as_array()) {
        text += ++camera_number > 1 ? "\n" : "";
        text += camera_text(camera);
        std::size_t number = 0;
        for (const json::value& function : camera.at("functions").as_array()) {
            text += row("function " + std::to_string(++number),
                        "UVC " + plain(function.at("uvc")) + ", " + plain(function.at("transfer")));
            text += formats_text(report, camera_number, number);
        }
    }
    return text;
}

}  // namespace handspan::cli
