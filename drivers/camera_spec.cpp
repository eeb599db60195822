#include "drivers/camera_spec.h"

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <stdexcept>
#include <string_view>

namespace handspan::drivers {
namespace {

/// Removes and returns what comes before the first colon.
std::string_view take_field(std::string_view& text) {
    const std::string_view field = text.substr(0, text.find(':'));
    text.remove_prefix(std::min(field.size() + 1, text.size()));
    return field;
}

template <class Number>
Number number_in(std::string_view text, int base, const char* message) {
    Number number = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number, base);
    if (error != std::errc() || end != text.end()) {
        throw std::invalid_argument(message);
    }
    return number;
}

}  // namespace

CameraSpec parse_camera_spec(const std::string& text) {
    std::string_view rest = text;
    const std::string_view kind = take_field(rest);
    if (text == "usb" || text == "sim") {
        return {.source = text == "usb" ? Source::usb : Source::sim};
    }
    if (kind == "v4l2" || text.starts_with("/dev/")) {
        return {.source = Source::v4l2, .path = kind == "v4l2" ? rest : text};
    }
    if (kind == "usb" && rest.starts_with("port:")) {
        take_field(rest);
        if (rest.find('-') == std::string_view::npos ||
            rest.find_first_not_of("0123456789-.") != std::string_view::npos) {
            throw std::invalid_argument(
                "needs a port as `handspan cameras` shows it, such as usb:port:1-4.2");
        }
        return {.usb_port = std::string(rest)};
    }
    if (kind == "usb") {
        const char* message = "needs hexadecimal ids as lsusb shows them, such as usb:046d:0825";
        const UsbId id = {number_in<std::uint16_t>(take_field(rest), 16, message),
                          number_in<std::uint16_t>(take_field(rest), 16, message)};
        return {.usb_id = id, .serial = std::string(rest)};
    }
    if (kind == "sim") {
        return {
            .source = Source::sim,
            .seed = number_in<std::uint32_t>(rest, 10, "needs a seed from 0 to 4294967295, such as sim:7")};
    }
    if ((kind == "replay" || kind == "stream") && !rest.empty()) {
        return {.source = kind == "replay" ? Source::replay : Source::stream, .path = rest};
    }
    throw std::invalid_argument(std::string("must be ") + camera_spec_forms);
}

}  // namespace handspan::drivers
