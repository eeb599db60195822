#pragma once

#include "drivers/camera_spec.h"
#include "drivers/usb/bus/faults.h"

namespace handspan::drivers::usb {

/// Decides which camera is the reader's.
class Chooser {
public:
    Chooser(CameraSpec spec, uvc::ModeWish wish) : spec_(std::move(spec)), wish_(std::move(wish)) {}

    /// The first that fits the spec and has a mode for us. Throws CameraError.
    Attached choose(const std::vector<Attached>& cameras);

private:
    CameraSpec spec_;
    uvc::ModeWish wish_;
    /// Cameras that were there beside ours. They look at something else, such as faces, and must not stand
    /// in.
    std::vector<std::string> bystanders_;
};

}  // namespace handspan::drivers::usb
