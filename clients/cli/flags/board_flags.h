#pragma once

#include <CLI/CLI.hpp>

#include "imaging/calibration/lens/board.h"

namespace handspan::cli {

/// Adds the flags --board and --square-mm.
void add_board_flags(CLI::App& app, imaging::Board& board);

}  // namespace handspan::cli
