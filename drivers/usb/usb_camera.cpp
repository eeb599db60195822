#include "drivers/usb/usb_camera.h"

#include <pthread.h>

#include "drivers/usb/supervisor.h"

namespace handspan::drivers::usb {

constexpr int max_undecodable_in_a_row = 30;

UsbCamera::UsbCamera(const CameraSpec& spec, const Options& options, const CameraLog& log)
    : decoder_(options.colour), thread_([this, spec, options, log](const std::stop_token& stop) {
          Supervisor(spec, options, exchange_, log, pulse_).run(stop);
      }) {
    ::pthread_setname_np(thread_.native_handle(), "USB");
    // So that the first Status already tells whether there is a camera.
    exchange_.await_first_look(std::chrono::seconds(1));
}

void UsbCamera::prompt(Prompt prompt) {
    // A fault between two prompts of one call still counts.
    if (std::exchange(prompt_, prompt) == Prompt::nothing && prompt != Prompt::nothing) {
        exchange_.begin_use();
    }
    exchange_.discard_frames();
}

cv::Mat UsbCamera::next_frame(std::chrono::milliseconds timeout) {
    if (!exchange_.take(frame_, timeout)) {
        return {};
    }
    cv::Mat pixels = decoder_.decode(frame_);
    if (pixels.empty()) {
        exchange_.count_undecodable();
    }
    undecodable_in_a_row_ = pixels.empty() ? undecodable_in_a_row_ + 1 : 0;
    if (undecodable_in_a_row_ >= max_undecodable_in_a_row) {
        undecodable_in_a_row_ = 0;
        throw CameraError(CameraState::failing, status().name +
                                                    " sends MJPEG frames that cannot be decoded. Set another "
                                                    "format or size under [camera], or check the cable.");
    }
    return pixels;
}

}  // namespace handspan::drivers::usb
