#pragma once

#include <boost/asio/io_context.hpp>
#include <boost/asio/steady_timer.hpp>
#include <functional>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "config/settings.h"
#include "daemon/reader/reader.h"
#include "daemon/watch/platen_monitor.h"
#include "daemon/watch/watcher.h"

namespace handspan::daemon {

/// Serves all calls of Watch from one PlatenMonitor, which runs whenever the reader is free and its camera
/// ready. Only the socket thread may use it. Every event passes through the imaging thread's queue, so a
/// pause never overtakes a result.
class Watchers {
public:
    using Options = Watcher::Options;

    Watchers(boost::asio::io_context& io, Reader& reader, StoreThread& store,
             const config::Settings& settings, std::function<Recogniser()> make_recogniser);
    Watchers(const Watchers&) = delete;
    Watchers& operator=(const Watchers&) = delete;
    ~Watchers();

    /// Throws the error Busy if there are too many.
    void add(const CallPointer& call, Options options);
    /// Lets the imaging thread run the jobs that are queued, and then goes on with the current settings.
    void restart();
    void end_all(const varlink::Reply& reply);
    /// The handler gets each event once, however many clients watch.
    void on_event(std::function<void(const WatchEvent&)> handler) { on_event_ = std::move(handler); }

private:
    using Selection = std::function<bool(const Watcher&)>;
    /// Runs a function on the socket thread, unless all the current watchers have gone by then.
    using Poster = std::function<void(std::function<void()>)>;
    /// The fields are made as late as possible, so that the lookup of the holder's name has time to end.
    using PauseFields = std::function<json::object()>;

    /// Starts, pauses or stops the monitor, as the watchers, the reader and the camera now require.
    void update();
    void check_camera_later();
    void start_monitor();
    void stop_monitor();
    /// Null if the monitor can run.
    [[nodiscard]] PauseFields cause_of_pause() const;
    void pause(PauseFields make_fields);
    [[nodiscard]] Poster poster();
    void on_monitor_failure(const varlink::Reply& error);

    void publish(const WatchEvent& event);
    void catch_up(Watcher& watcher);
    void audit(const json::object& result);
    void end(const Selection& selected, const varlink::Reply& reply);

    boost::asio::steady_timer camera_check_;
    Reader* reader_;
    StoreThread* store_;
    const config::Settings* settings_;
    std::function<Recogniser()> make_recogniser_;
    std::function<void(const WatchEvent&)> on_event_ = [](const WatchEvent&) {};
    std::vector<Watcher> watchers_;
    std::shared_ptr<WatchState> state_;   ///< Null while nobody watches.
    std::shared_ptr<ReaderLease> lease_;  ///< Null unless the monitor runs.
    /// The pause or the hint that is in force, for a client that joins.
    std::optional<WatchEvent> current_;
};

}  // namespace handspan::daemon
