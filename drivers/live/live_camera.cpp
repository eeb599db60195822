#include "drivers/live/live_camera.h"

#include <pthread.h>

#include <chrono>
#include <stop_token>
#include <utility>

#include "drivers/live/supervisor.h"

namespace handspan::drivers::live {

LiveCamera::LiveCamera(Source source, std::shared_ptr<Backend> backend, const Options& options,
                       const CameraLog& log)
    : MailboxCamera(source, options.colour), backend_(std::move(backend)) {
    std::packaged_task<void(const std::stop_token&)> task(
        [backend = backend_, frames = shared_mailbox(), options, log](const std::stop_token& stop) {
            // A thread that was left behind must not log, because the process may be ending.
            const auto until_stopped = [&](const std::function<void(const std::string&)>& write) {
                return [&](const std::string& message) {
                    if (!stop.stop_requested()) {
                        write(message);
                    }
                };
            };
            Supervisor(*backend, options, *frames, {until_stopped(log.info), until_stopped(log.warning)})
                .run(stop);
        });
    ended_ = task.get_future();
    thread_ = std::jthread(std::move(task));
    ::pthread_setname_np(thread_.native_handle(), backend_->thread_name());
    // With this wait, the first call of Status already says whether a camera is connected.
    mailbox().await_first_report(std::chrono::seconds(1));
}

LiveCamera::~LiveCamera() {
    thread_.request_stop();
    if (ended_.wait_for(std::chrono::seconds(10)) != std::future_status::ready) {
        thread_.detach();
    }
}

}  // namespace handspan::drivers::live
