#include "daemon/reloader.h"

#include <fmt/format.h>

#include <boost/asio/post.hpp>
#include <exception>
#include <future>
#include <string>
#include <utility>

#include "daemon/system/log.h"
#include "daemon/system/systemd.h"

namespace handspan::daemon {
namespace {

bool have_same_camera(const config::Settings& a, const config::Settings& b) {
    return a.camera == b.camera && (drivers::is_streaming(a.camera.source) ? a.live_camera == b.live_camera
                                                                           : a.simulation == b.simulation);
}

}  // namespace

Reader::CameraPointer camera_for(const config::Settings& settings) {
    return open_camera(settings.camera, settings.live_camera, settings.simulation,
                       {[](const std::string& message) { log(LogLevel::info, message); },
                        [](const std::string& message) { log(LogLevel::warning, message); }});
}

Reloader::Reloader(boost::asio::io_context& io, Service& service, SettingsSource source)
    : signals_(io, SIGHUP), service_(&service), source_(std::move(source)) {
    await_signal();
}

/// Waits for a reload that the store thread may still be preparing.
Reloader::~Reloader() {
    std::promise<void> caught_up;
    service_->store.worker().post([&] { caught_up.set_value(); });
    caught_up.get_future().wait();
}

// NOLINTBEGIN(misc-no-recursion): each step runs from an event loop, not from its caller.
void Reloader::await_signal() {
    signals_.async_wait([this](boost::system::error_code cancelled, int) {
        if (!cancelled && !service_->stopping) {
            systemd::notify("RELOADING=1");
            service_->store.worker().post([this, old = service_->settings] { prepare(old); });
        }
    });
}

void Reloader::prepare(const config::Settings& old) {
    try {
        const config::Settings settings = source_();
        // Other sources are opened now, so that a failure keeps the old settings. A streaming source never
        // fails to open, and can be opened only after the old one is closed.
        const bool opens_now =
            !drivers::is_streaming(settings.camera.source) && !have_same_camera(old, settings);
        boost::asio::post(signals_.get_executor(),
                          [this, settings, camera = opens_now ? camera_for(settings) : nullptr] {
                              apply(settings, camera);
                              finish("");
                          });
    } catch (const std::exception& error) {
        boost::asio::post(signals_.get_executor(), [this, why = std::string(error.what())] { finish(why); });
    }
}

void Reloader::finish(std::string failure) {
    failure_ = std::move(failure);
    if (failure_.empty()) {
        log(LogLevel::info, "reloaded the settings");
    } else {
        log(LogLevel::error, fmt::format("kept the old settings: {}", failure_));
    }
    if (!service_->stopping) {
        systemd::notify("READY=1");
        await_signal();
    }
}
// NOLINTEND(misc-no-recursion)

void Reloader::apply(config::Settings settings, const Reader::CameraPointer& opened_camera) {
    const config::Settings& old = service_->settings;
    set_log_level(settings.log_level);
    if (settings.socket != old.socket || settings.state != old.state) {
        log(LogLevel::warning, "a new socket or state folder takes a restart of the service");
        settings.socket = old.socket;
        settings.state = old.state;
    }
    if (settings.groups != old.groups) {
        service_->rights = Rights(settings.groups);
    }
    service_->store.reconfigure(settings);
    if (settings.fittings != old.fittings) {
        service_->reader.worker().post([&calibrations = service_->calibrations,
                                        fittings = settings.fittings] { calibrations.load(fittings); });
    }
    if (!have_same_camera(old, settings)) {
        service_->reader.replace_camera(
            [settings, opened_camera] { return opened_camera ? opened_camera : camera_for(settings); });
    }
    service_->settings = std::move(settings);
    service_->watchers.restart();
}

}  // namespace handspan::daemon
