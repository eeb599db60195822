#pragma once

#include <filesystem>
#include <memory>

#include "drivers/live/backend.h"

namespace handspan::drivers::v4l2 {

/// The back end for cameras that the kernel drives. With an empty `node`, it takes the first usable one.
std::unique_ptr<live::Backend> make_backend(const std::filesystem::path& node);

}  // namespace handspan::drivers::v4l2
