#pragma once

#include <string>
#include <utility>
#include <vector>

#include "drivers/camera_spec.h"
#include "drivers/live/modes.h"
#include "drivers/usb/bus/discovery.h"

namespace handspan::drivers::usb {

/// Decides which of the connected cameras is the reader's.
class CameraSelector {
public:
    explicit CameraSelector(CameraSpec spec) : spec_(std::move(spec)) {}

    /// Returns the first camera that matches the spec and has a mode that `request` allows. Throws
    /// CameraError.
    AttachedCamera select(const std::vector<AttachedCamera>& cameras, const live::RequestedMode& request);

private:
    CameraSpec spec_;
    /// The other cameras that were connected when ours was selected. They have another job, such as filming
    /// faces, so they must not replace ours when it is unplugged.
    std::vector<std::string> excluded_;
};

}  // namespace handspan::drivers::usb
