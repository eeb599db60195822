#include "daemon/run.h"

#include <boost/asio/signal_set.hpp>
#include <opencv2/core/utility.hpp>

#include "daemon/log.h"
#include "daemon/service.h"
#include "daemon/socket/server.h"
#include "daemon/socket/socket_file.h"

namespace handspan::daemon {

void run(const config::Settings& settings) {
    start_logging(settings.log_level);
    // The pictures are small: a pool of threads would cost more than it saves.
    cv::setNumThreads(0);
    std::ignore = std::signal(SIGPIPE, SIG_IGN);
    // A limit on file sizes is then an error like a full disk.
    std::ignore = std::signal(SIGXFSZ, SIG_IGN);

    asio::io_context io;
    asio::signal_set signals(io, SIGTERM, SIGINT);
    // The socket comes first, so that a second service stops before it touches the camera.
    const SocketFile socket(settings.socket);
    const drivers::CameraLog camera_log = {std::bind_front(log, LogLevel::info),
                                           std::bind_front(log, LogLevel::warning)};
    Service service = {settings, Rights(settings.groups), Clerk(io, settings),
                       Calibrations(service.clerk.state(), settings.fittings),
                       Reader(io, open_camera(settings.camera, settings.usb, settings.simulation, camera_log),
                              service.calibrations)};
    const Server server(io, socket.descriptor(), [&](const CallPointer& call) { dispatch(service, call); });

    signals.async_wait([&](boost::system::error_code, int) {
        service.reader.abandon(
            varlink::reader_error("Stopping", "The service is stopping. Call again when it is back.")
                .reply());
        io.stop();
    });
    log(LogLevel::info, std::string("handspand " HANDSPAN_VERSION " is listening on ") +
                            socket.path().string() + "; source " + name_of(settings.camera.source) +
                            ", encoder " + proto::simd_target());
    io.run();
    log(LogLevel::info, "stopping");
}

}  // namespace handspan::daemon
