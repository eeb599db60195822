#pragma once

#include <optional>
#include <string>
#include <vector>

#include "drivers/live/modes.h"

namespace handspan::drivers::live {

/// A connected camera, as far as the choice among cameras needs to know it.
struct Candidate {
    std::string name;
    std::string
        identity;  ///< Identifies the camera together with its port, and stays the same after a replug.
    bool is_wanted = false;  ///< Whether the setting `source` allows it.
    std::vector<std::vector<Format>> functions;
};

/// Decides which of the connected cameras is the reader's.
class CameraSelector {
public:
    /// The index of the first wanted camera with a mode that `request` allows; empty if no wanted camera is
    /// connected. Throws CameraError if the wanted ones have no such mode.
    std::optional<std::size_t> select(const std::vector<Candidate>& cameras, const RequestedMode& request);

private:
    /// The other cameras that were connected when ours was selected. They have another job, such as filming
    /// faces, so they must not replace ours when it is unplugged.
    std::vector<std::string> excluded_;
};

}  // namespace handspan::drivers::live
