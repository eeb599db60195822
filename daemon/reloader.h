#pragma once

#include <boost/asio/signal_set.hpp>
#include <string>

#include "daemon/run.h"
#include "daemon/service/service.h"

namespace handspan::daemon {

/// Reloads the settings at each SIGHUP: all of them, or none if any has a mistake. A call that has the reader
/// finishes its capture with the old settings, but its hand is matched with the new ones.
class Reloader {
public:
    Reloader(boost::asio::io_context& io, Service& service, SettingsSource source);
    Reloader(const Reloader&) = delete;
    Reloader& operator=(const Reloader&) = delete;
    ~Reloader();

    /// Why the last reload failed; empty if it did not.
    [[nodiscard]] const std::string& failure() const { return failure_; }

private:
    void await_signal();
    /// Reads the new settings. It runs on the store thread, because the socket thread must not wait for the
    /// disk.
    void prepare(const config::Settings& old);
    void apply(config::Settings settings, const Reader::CameraPointer& opened_camera);
    void finish(std::string failure);

    boost::asio::signal_set signals_;
    Service* service_;
    SettingsSource source_;
    std::string failure_;
};

/// Opens the camera that the settings name. A streaming source reports its faults in its status; any other
/// source throws if it cannot be opened.
Reader::CameraPointer camera_for(const config::Settings& settings);

}  // namespace handspan::daemon
