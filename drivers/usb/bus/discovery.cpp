#include "drivers/usb/bus/discovery.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "base/file.h"

namespace handspan::drivers::usb {
namespace {

constexpr std::size_t max_attribute_size = 512;

/// Reads a sysfs attribute. It is empty if the device lacks it or was just unplugged.
Bytes attribute(const std::filesystem::path& path, std::size_t max_size) {
    try {
        return read_file_start(path, max_size);
    } catch (const FileError&) {
        return {};
    }
}

std::string text_attribute(const std::filesystem::path& path) {
    const Bytes bytes = attribute(path, max_attribute_size);
    const std::string text(bytes.begin(), bytes.end());
    return text.substr(0, text.find_last_not_of(" \n") + 1);
}

int number_attribute(const std::filesystem::path& path) {
    const std::string text = text_attribute(path);
    int number = 0;
    std::from_chars(text.data(), text.data() + text.size(), number);
    return number;
}

std::string node_of(const std::filesystem::path& device) {
    return fmt::format("/dev/bus/usb/{:03}/{:03}", number_attribute(device / "busnum"),
                       number_attribute(device / "devnum"));
}

}  // namespace

std::string AttachedCamera::name() const {
    return fmt::format("{} ({})", product.empty() ? "USB camera" : product, text_of(id));
}

std::string AttachedCamera::camera_id() const {
    return fmt::format("usb:{}{}{}", text_of(id), serial.empty() ? "" : ":", serial);
}

std::string AttachedCamera::port_identity() const {
    return fmt::format("{}:{}@{}", text_of(id), serial, port);
}

std::vector<AttachedCamera> attached_cameras() {
    namespace fs = std::filesystem;
    std::vector<AttachedCamera> cameras;
    std::error_code error;
    for (fs::directory_iterator entry("/sys/bus/usb/devices", error); entry != fs::directory_iterator();
         entry.increment(error)) {
        const fs::path& device = entry->path();
        const std::string port = device.filename();
        const bool is_interface = port.find(':') != std::string::npos;
        if (is_interface || port.starts_with("usb")) {
            continue;
        }
        uvc::Description description = uvc::describe(attribute(device / "descriptors", max_descriptors_size));
        if (description.id && !description.functions.empty()) {
            cameras.push_back({port, node_of(device), *description.id, text_attribute(device / "product"),
                               text_attribute(device / "serial"), number_attribute(device / "speed"),
                               number_attribute(device / "bConfigurationValue"), std::move(description)});
        }
    }
    std::ranges::sort(cameras, {}, &AttachedCamera::port);
    return cameras;
}

}  // namespace handspan::drivers::usb
