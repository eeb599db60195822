#include "drivers/live/live_camera.h"

#include <pthread.h>

#include <chrono>
#include <memory>
#include <stop_token>
#include <utility>

#include "drivers/live/supervisor.h"

namespace handspan::drivers::live {

LiveCamera::LiveCamera(std::unique_ptr<Backend> backend, const Options& options, const CameraLog& log)
    : MailboxCamera(options.colour),
      backend_(std::move(backend)),
      thread_([this, options, log](const std::stop_token& stop) {
          Supervisor(*backend_, options, mailbox(), log).run(stop);
      }) {
    ::pthread_setname_np(thread_.native_handle(), backend_->thread_name());
    // With this wait, the first call of Status already says whether a camera is connected.
    mailbox().await_first_report(std::chrono::seconds(1));
}

}  // namespace handspan::drivers::live
