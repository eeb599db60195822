#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>

#include "daemon/calibration/calibration_store.h"
#include "daemon/capture/capture_session.h"
#include "daemon/store_thread/store_thread.h"

namespace handspan::daemon {

enum class Step : std::uint8_t { exposure, lens, platen, empty };

constexpr std::array<std::string_view, 4> step_names = {"exposure", "lens", "platen", "empty"};

struct CalibrationPlan {
    std::set<Step> steps;
    // If one of these is empty, a full run uses the default, and a run of some steps uses the stored
    // calibration's value.
    std::optional<imaging::Board> board;
    std::optional<double> board_height_mm;
    bool with_hand = false;   ///< The step hand follows the others.
    bool swap_hands = false;  ///< That step may swap left and right although subjects are enrolled.
};

/// Runs the plan's steps in order, and saves the result only if all succeed. Steps that are not in the plan
/// keep their results from this camera's stored calibration. Throws imaging::CalibrationError.
///
/// A failure of the step hand is thrown only if that is the only step. Otherwise the rest is saved, and this
/// returns the cause and the remedy.
std::string run_calibration_steps(CaptureSession& session, CalibrationStore& calibrations, StoreThread& store,
                                  const CalibrationPlan& plan);

}  // namespace handspan::daemon
