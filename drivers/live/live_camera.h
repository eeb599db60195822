#pragma once

#include <cstdint>
#include <future>
#include <memory>
#include <optional>
#include <thread>

#include "drivers/live/backend.h"
#include "drivers/live/mailbox_camera.h"
#include "drivers/live/options.h"

namespace handspan::drivers::live {

/// A physical camera, which need not be connected yet. A thread of its own keeps it streaming all the time,
/// so that the exposure has settled and faults are known before a hand arrives.
class LiveCamera : public MailboxCamera {
public:
    /// `source` is reported until a camera is found.
    LiveCamera(Source source, std::shared_ptr<Backend> backend, const Options& options, const CameraLog& log);
    LiveCamera(const LiveCamera&) = delete;
    LiveCamera& operator=(const LiveCamera&) = delete;
    /// A hung camera can hold its thread in the kernel for minutes. After ten seconds the thread is left to
    /// end by itself.
    ~LiveCamera() override;

    [[nodiscard]] std::optional<std::uint64_t> heartbeat() const override {
        return backend_->heartbeat().load();
    }

private:
    std::shared_ptr<Backend> backend_;
    std::future<void> ended_;
    std::jthread thread_;
};

}  // namespace handspan::drivers::live
