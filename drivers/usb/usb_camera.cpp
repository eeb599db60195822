#include "drivers/usb/usb_camera.h"

#include <pthread.h>

#include "drivers/usb/supervisor.h"

namespace handspan::drivers::usb {

UsbCamera::UsbCamera(const CameraSpec& spec, const Options& options, const CameraLog& log)
    : FedCamera(options.colour), thread_([this, spec, options, log](const std::stop_token& stop) {
          Supervisor(spec, options, exchange(), log, heartbeat_).run(stop);
      }) {
    ::pthread_setname_np(thread_.native_handle(), "USB");
    // So that the first Status already tells whether there is a camera.
    exchange().await_first_look(std::chrono::seconds(1));
}

}  // namespace handspan::drivers::usb
