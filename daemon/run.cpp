#include "daemon/run.h"

#include <sys/prctl.h>
#include <sys/resource.h>

#include <iostream>
#include <opencv2/core/utility.hpp>

#include "daemon/reloader.h"
#include "daemon/socket/server.h"
#include "daemon/socket/socket_file.h"
#include "daemon/system/log.h"
#include "daemon/system/manager.h"
#include "daemon/system/watch_keeper.h"

namespace handspan::daemon {
namespace {

void prepare_process() {
    // The pictures are small: a pool of threads would cost more than it saves.
    cv::setNumThreads(0);
    std::ignore = std::signal(SIGPIPE, SIG_IGN);
    // A limit on file sizes is then an error like a full disk.
    std::ignore = std::signal(SIGXFSZ, SIG_IGN);
    // Until there is something to reload.
    std::ignore = std::signal(SIGHUP, SIG_IGN);

    // A core dump would hold hands and the key. A handler that the kernel pipes to may ignore the limit, but
    // the stronger means keeps debuggers out too, and so is only for the installed service.
    const rlimit none{};
    ::setrlimit(RLIMIT_CORE, &none);
    if (manager::is_there()) {
        ::prctl(PR_SET_DUMPABLE, 0);
    }
}

std::string status_line(const Service& service, const Reloader& reloader) {
    const drivers::CameraStatus camera = service.reader.camera_status();
    std::string line = camera.message;
    if (camera.state == drivers::CameraState::ready) {
        line =
            std::string("Ready; source ") + name_of(service.settings.camera.source) + ", " + camera.name +
            (service.calibrations.standing(camera).reader != nullptr ? ", calibrated." : ", not calibrated.");
    }
    return reloader.failure().empty() ? line : line + " Kept the old settings: " + reloader.failure();
}

std::vector<WatchKeeper::Thread> threads_of(Service& service, Server& server) {
    return {{"imaging", [&] { return service.reader.worker().heartbeat(); }},
            {"store", [&] { return service.clerk.worker().heartbeat(); }},
            {"parser", [&] { return server.parser().heartbeat(); }},
            {"USB", [&] { return service.reader.camera_heartbeat(); }}};
}

}  // namespace

void run(const SettingsSource& source, std::shared_ptr<drivers::Camera> camera) {
    prepare_process();
    const config::Settings settings = source();
    start_logging();
    set_log_level(settings.log_level);

    asio::io_context io;
    asio::signal_set signals(io, SIGTERM, SIGINT);
    // The socket comes first, so that a second service stops before it touches the camera.
    const SocketFile socket(settings.socket);
    Service service = {settings,
                       Rights(settings.groups),
                       Clerk(io, settings),
                       KioskKey(service.clerk.state()),
                       Calibrations(service.clerk.state(), settings.fittings),
                       Reader(io, camera ? std::move(camera) : camera_for(settings), service.calibrations)};
    Server server(
        io, socket.descriptor(), [&](const CallPointer& call) { dispatch(service, call); },
        [&](const Peer& peer) { return service.rights.is_stranger(peer); });
    Reloader reloader(io, service, source);
    // NOLINTNEXTLINE(misc-const-correctness): its timer changes it.
    WatchKeeper keeper(io, threads_of(service, server), [&] { return status_line(service, reloader); });

    signals.async_wait([&](boost::system::error_code, int) {
        manager::notify("STOPPING=1");
        service.reader.abandon(
            varlink::reader_error("Stopping", "The service is stopping. Call again when it is back.")
                .reply());
        io.stop();
    });
    log(LogLevel::info, std::string("handspand " HANDSPAN_VERSION " is listening on ") +
                            socket.path().string() + "; source " + name_of(settings.camera.source) +
                            ", encoder " + proto::simd_target());
    manager::notify("READY=1");
    io.run();
    log(LogLevel::info, "stopping");
}

void check(const SettingsSource& source) {
    if (const config::Settings settings = source(); !is_live(settings.camera.source)) {
        camera_for(settings);
    }
}

void report_failure(std::string_view message) {
    manager::show_status(message);
    if (logs_to_journal()) {
        start_logging();
        log(LogLevel::error, message);
    } else {
        std::cerr << "handspand: " << printable(message) << '\n';
    }
}

}  // namespace handspan::daemon
