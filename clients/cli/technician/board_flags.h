#pragma once

#include "clients/cli/command.h"
#include "imaging/calibration/lens/board.h"

namespace handspan::cli {

/// --board and --square-mm.
void add_board_flags(CLI::App& app, imaging::Board& board);

}  // namespace handspan::cli
