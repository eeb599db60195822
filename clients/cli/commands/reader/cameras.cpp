#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/file.h"
#include "clients/cli/commands/command.h"
#include "clients/cli/reports/camera_report.h"
#include "drivers/usb/bus/discovery.h"

namespace handspan::cli {
namespace {

namespace usb = drivers::usb;
namespace uvc = drivers::uvc;

usb::AttachedCamera camera_in_dump(const std::filesystem::path& file) {
    const Bytes bytes = read_file(file, usb::max_descriptors_size);
    if (!uvc::starts_like_descriptors(bytes)) {
        throw FileError(file,
                        "this is no dump of USB descriptors. Copy the binary file "
                        "/sys/bus/usb/devices/PORT/descriptors; a listing by lsusb will not do.");
    }
    usb::AttachedCamera camera = {.description = uvc::describe(bytes)};
    if (camera.description.functions.empty() && camera.description.cut_short) {
        throw FileError(file, "the dump is cut short before any video format. Copy it again.");
    }
    return camera;
}

class CamerasCommand : public Command {
public:
    void declare(CLI::App& app) override {
        app.add_option("--descriptors", dump_, "Read a copy of /sys/bus/usb/devices/PORT/descriptors instead")
            ->type_name("FILE");
        app.footer(
            "Needs no service. Exits with 3 if no camera is connected.\n\n"
            "Examples:\n  handspan cameras\n  handspan cameras --descriptors camera.bin --json");
    }

    Outcome run(bool /*human_readable*/) override {
        std::vector<usb::AttachedCamera> cameras =
            dump_ ? std::vector{camera_in_dump(*dump_)} : usb::attached_cameras();
        std::erase_if(cameras,
                      [](const usb::AttachedCamera& camera) { return camera.description.functions.empty(); });
        const auto devices =
            dump_ ? std::vector<drivers::v4l2::VideoCamera>() : drivers::v4l2::video_cameras();
        Outcome outcome = {.report = cameras_report(cameras, devices)};
        outcome.text = cameras_text(outcome.report);
        if (cameras.empty() && devices.empty()) {
            outcome.exit_status = dump_ ? ExitStatus::no : ExitStatus::unavailable;
            outcome.error_message =
                dump_ ? fmt::format("{}: this device is no USB Video Class camera. Dump the camera's port.",
                                    *dump_)
                      : "No camera is connected. Plug one in, or check its cable.";
            outcome.report["error"] = "NoCamera";
            outcome.report["message"] = outcome.error_message;
        }
        return outcome;
    }

private:
    std::optional<std::string> dump_;
};

}  // namespace

std::unique_ptr<Command> cameras_command() {
    return std::make_unique<CamerasCommand>();
}

}  // namespace handspan::cli
