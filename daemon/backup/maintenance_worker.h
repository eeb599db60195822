#pragma once

#include <boost/asio/io_context.hpp>
#include <boost/asio/steady_timer.hpp>
#include <memory>

#include "daemon/backup/upload.h"
#include "daemon/system/worker.h"

namespace handspan::daemon {

/// The thread that runs backups, restores and rotations of the key, one after another.
struct MaintenanceWorker {
    explicit MaintenanceWorker(boost::asio::io_context& io) : upload_expiry(io) {}

    // For the socket thread.
    int queued_calls = 0;
    boost::asio::steady_timer upload_expiry;

    /// For the maintenance thread. A new upload takes the place of an unfinished one.
    std::unique_ptr<Upload> upload;
    Worker worker{"maintenance"};
};

}  // namespace handspan::daemon
