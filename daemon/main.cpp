#include <fmt/format.h>

#include <exception>
#include <filesystem>
#include <iostream>
#include <optional>
#include <stdexcept>
#include <string>

#include "config/command_line/command_line.h"
#include "config/flags.h"
#include "daemon/run.h"

namespace {

using namespace handspan;

constexpr int bad_usage = 2;

struct Flags {
    std::optional<std::string> config;
    std::optional<std::string> socket;
    std::optional<std::string> state;
    std::optional<std::string> camera;
    imaging::ReaderOptions reader;
    bool check = false;
};

void declare(CLI::App& app, Flags& flags) {
    app.set_version_flag("--version", HANDSPAN_VERSION);
    app.footer("Example:\n  handspand --camera sim --socket /tmp/handspan.socket");
    app.add_option("--config", flags.config,
                   fmt::format("Settings file (default: {}, if it exists)", config::system_settings_file))
        ->type_name("FILE");
    app.add_option("--socket", flags.socket,
                   "Where to listen (default: /run/handspan/socket, or a private path for a user who cannot "
                   "write there)")
        ->type_name("PATH");
    app.add_option("--state", flags.state, "Folder for the store, its keys and the calibration")
        ->type_name("DIR");
    app.add_option("--camera", flags.camera,
                   "usb (default), usb:VID:PID[:SERIAL], usb:port:PORT, v4l2, /dev/videoN, stream:PATH, "
                   "replay:PATH or sim[:SEED]")
        ->type_name("SPEC");
    config::add_reader_flags(app, flags.reader);
    app.add_flag("--check", flags.check,
                 "Only check the settings: exit status 0 if they are sound, otherwise 2");
}

config::Settings settings_of(const CLI::App& app, const Flags& flags) {
    config::Settings settings;
    if (flags.config || std::filesystem::exists(config::system_settings_file)) {
        settings = config::read_settings(flags.config.value_or(config::system_settings_file));
    }
    if (flags.socket) {
        settings.socket = *flags.socket;
    }
    if (flags.state) {
        settings.state = *flags.state;
    }
    if (flags.camera) {
        try {
            settings.camera = drivers::parse_camera_spec(*flags.camera);
        } catch (const std::invalid_argument& error) {
            throw std::invalid_argument(fmt::format("--camera {}: {}.", *flags.camera, error.what()));
        }
    }
    if (app.count("--side") > 0) {
        settings.reader.side = flags.reader.side;
    }
    if (flags.reader.ppcm) {
        settings.reader.ppcm = flags.reader.ppcm;
    }
    settings.live_camera.keep_size = settings.reader.ppcm.has_value();
    return settings;
}

}  // namespace

int main(int argc, char** argv) try {
    CLI::App app("Serves ISO/IEC 19794-10 hand records over a Varlink socket.", "handspand");
    Flags flags;
    declare(app, flags);
    if (!handspan::config::parse_command_line(app, {argv, static_cast<std::size_t>(argc)})) {
        return 0;
    }
    const auto source = [&] { return settings_of(app, flags); };
    if (flags.check) {
        handspan::daemon::check(source);
        std::cout << "The settings are sound.\n";
    } else {
        handspan::daemon::run(source);
    }
    return 0;
} catch (const std::exception& error) {
    handspan::daemon::report_failure(error.what());
    return bad_usage;
}
