#pragma once

#include <set>

#include "daemon/reader/turn.h"

namespace handspan::daemon {

enum class Step : std::uint8_t { exposure, lens, platen, empty };

constexpr std::array<std::string_view, 4> step_names = {"exposure", "lens", "platen", "empty"};

struct Plan {
    std::set<Step> steps;
    // Empty is the default, or what it was last time if only some steps are repeated.
    std::optional<imaging::Board> board;
    std::optional<double> board_height_mm;
};

/// Runs the steps in order, on top of what is kept for this camera, and saves all or nothing.
/// Throws imaging::CalibrationError.
void run_steps(Turn& turn, Calibrations& calibrations, const Plan& plan);

}  // namespace handspan::daemon
