#include "drivers/usb/usb_camera.h"

#include "drivers/usb/supervisor.h"

namespace handspan::drivers::usb {

UsbCamera::UsbCamera(const CameraSpec& spec, const Options& options, const CameraLog& log)
    : decoder_(options.colour), thread_([this, spec, options, log](const std::stop_token& stop) {
          Supervisor(spec, options, exchange_, log).run(stop);
      }) {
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
    return pixels;
}

}  // namespace handspan::drivers::usb
