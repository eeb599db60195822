#pragma once

#include <boost/asio/io_context.hpp>
#include <boost/asio/steady_timer.hpp>

#include "daemon/call/call.h"
#include "daemon/reader/turn.h"
#include "daemon/system/worker.h"

namespace handspan::daemon {

/// Lends the camera to one call at a time, and does that call's work on the imaging thread. Deadline and
/// hang-up are handled on the socket thread, so they hold however long a frame takes.
class Reader {
public:
    using Work = std::function<json::object(Turn&)>;
    using CameraPointer = std::shared_ptr<drivers::Camera>;

    Reader(boost::asio::io_context& io, CameraPointer camera, const Calibrations& calibrations);
    Reader(const Reader&) = delete;
    Reader& operator=(const Reader&) = delete;
    ~Reader();

    /// Answers the call with the work's result. Throws Busy.
    void lend(const CallPointer& call, std::chrono::milliseconds timeout, Turn::Options options, Work work);
    /// Ends the call that has the reader, unless it is already saving: then its own result will.
    void abandon(const varlink::Reply& reply);
    /// After the call that has the reader, and before any later one. The old camera is closed first, since it
    /// may be the same device. `open` must not throw.
    void replace_camera(std::function<CameraPointer()> open);

    [[nodiscard]] bool busy() const { return owner_ != nullptr; }
    [[nodiscard]] bool calibrating() const { return busy() && calibrating_; }
    [[nodiscard]] drivers::CameraStatus camera_status() const;
    [[nodiscard]] std::optional<std::uint64_t> camera_heartbeat() const;
    [[nodiscard]] Worker& worker() { return worker_; }

private:
    CameraPointer exchange_camera(CameraPointer camera);
    void take_back(const varlink::Reply& reply);
    void work_for(const std::shared_ptr<Loan>& loan, Turn::Options options, const Work& work);
    /// Runs `action` on the socket thread, unless the loan has ended by then.
    void while_lent(const std::shared_ptr<Loan>& loan, std::function<void()> action);
    void note_obstacle(const json::object& progress);
    void time_out(std::chrono::milliseconds timeout);

    boost::asio::steady_timer deadline_;
    /// Only the imaging thread changes the camera, so only that and other threads' use need the lock.
    mutable std::mutex camera_mutex_;
    CameraPointer camera_;
    const Calibrations* calibrations_;
    CallPointer owner_;
    bool calibrating_ = false;
    std::shared_ptr<Loan> loan_ = std::make_shared<Loan>();
    /// The `hint` and `advice` that a timeout is blamed on.
    json::object obstacle_;
    Worker worker_{"imaging"};
};

}  // namespace handspan::daemon
