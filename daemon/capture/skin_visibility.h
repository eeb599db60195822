#pragma once

#include <atomic>
#include <cstdint>

namespace handspan::daemon {

/// Whether the last hand whose skin pattern was needed showed one. The empty platen cannot tell that.
enum class SkinVisibility : std::uint8_t { not_needed, unknown, visible, hidden };

/// Captures write it, and the check of the platen reads it.
using LastSkinVisibility = std::atomic<SkinVisibility>;

}  // namespace handspan::daemon
