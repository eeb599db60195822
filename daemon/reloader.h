#pragma once

#include <boost/asio/signal_set.hpp>

#include "daemon/run.h"
#include "daemon/service.h"

namespace handspan::daemon {

/// Puts new settings in force at each SIGHUP: all of them, or none. A call that has the reader ends under the
/// old ones, but is matched under the new.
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
    /// On the store's thread, because it reads files.
    void prepare(const config::Settings& old);
    void apply(config::Settings settings, const Reader::CameraPointer& staged_camera);
    void finish(std::string failure);

    boost::asio::signal_set signals_;
    Service* service_;
    SettingsSource source_;
    std::string failure_;
};

/// Throws if a source other than USB cannot be opened.
Reader::CameraPointer camera_for(const config::Settings& settings);

}  // namespace handspan::daemon
