#pragma once

#include <filesystem>

#include "proto/record/hand_record.h"

namespace handspan::cli {

/// Pictures a view's silhouette and its start point, as PNG or SVG by the path's extension.
void write_silhouette(const std::filesystem::path& path, const proto::View& view);

}  // namespace handspan::cli
