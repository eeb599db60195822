#pragma once

#include <optional>
#include <span>
#include <string>

#include "imaging/outline/outline.h"
#include "proto/chain/chain_code.h"

namespace handspan::cli {

bool speaks_utf8();
/// The palette of 256.
bool takes_colour();

/// Columns and rows, if the descriptor is a terminal that can move its cursor.
std::optional<cv::Size> terminal_size(int descriptor);

/// Lines of text that draw an outline in its frame, within `space`: Braille dots, or ASCII outside UTF-8.
std::string draw_in_frame(const imaging::Outline& outline, cv::Size frame, cv::Size space);

/// The same for a record's silhouette, with an S on its start.
std::string draw_in_text(std::span<const proto::Point> silhouette, cv::Size space);

}  // namespace handspan::cli
