#pragma once

#include "drivers/usb/session/video_stream.h"

namespace handspan::drivers::usb {

using MakeAssembler = std::function<uvc::Assembler(const uvc::Mode&)>;

/// Starts the first of `modes` that the camera agrees to and the bus has room for. That one is left at the
/// front of `modes`, with the rate that the camera chose. Throws CameraError.
std::unique_ptr<VideoStream> start_stream(Device& device, std::vector<uvc::Mode>& modes, bool keep_size,
                                          const MakeAssembler& make_assembler, const CameraLog& log);

}  // namespace handspan::drivers::usb
