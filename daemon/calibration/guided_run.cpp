#include "daemon/calibration/guided_run.h"

#include "daemon/calibration/steps.h"
#include "daemon/store/subjects.h"

namespace handspan::daemon {
namespace {

using imaging::CalibrationError;

template <class Value>
const Value& needed(const std::optional<Value>& value, const std::string& step) {
    if (!value) {
        throw CalibrationError("This camera has not been through the step \"" + step +
                               "\". Run that too, or all steps.");
    }
    return *value;
}

imaging::FlatBoard board_for(const Plan& plan, const std::optional<imaging::FlatBoard>& last) {
    const imaging::FlatBoard usual =
        last && plan.steps.size() < step_names.size() ? *last : imaging::FlatBoard();
    return {plan.board.value_or(usual.board), plan.board_height_mm.value_or(usual.height_mm)};
}

void run_step(Step step, Turn& turn, const Plan& plan, const imaging::Fittings& fittings, Calibration& made) {
    auto& [lens, flat, background] = made.seen;
    const imaging::FlatBoard wanted = board_for(plan, flat);
    switch (step) {
        case Step::exposure: {
            // Another focus would be another lens.
            std::map<std::string, int> kept =
                lens && !plan.steps.contains(Step::lens) ? made.held.values : std::map<std::string, int>();
            std::erase_if(kept, [](const auto& control) { return control.first != "focus"; });
            set_exposure(turn, wanted.board.corners, kept);
            break;
        }
        case Step::lens:
            lens = measure_lens(turn, wanted.board.corners);
            break;
        case Step::platen:
            flat = see_flat_board(turn, needed(lens, "lens").lens, wanted);
            break;
        case Step::empty: {
            const imaging::Lens& known = needed(lens, "lens").lens;
            const imaging::Platen platen(known, needed(flat, "platen"));
            background = see_empty_platen(turn, &platen, fittings, step_patience);
            break;
        }
    }
}

}  // namespace

void run_steps(Turn& turn, Calibrations& calibrations, const Plan& plan) {
    calibrations.check_writable();
    // Only a camera that streams has an id and a mode.
    turn.camera().prompt(drivers::Prompt::board);
    turn.next_frame();
    const drivers::CameraStatus camera = turn.camera().status();
    const auto kept = calibrations.current();
    Calibration made =
        kept && kept->belongs_to(camera) ? kept->stored : Calibration{camera.name, camera.mode};
    if (made.seen.flat && plan.steps.contains(Step::exposure) && plan.steps.contains(Step::lens) &&
        !plan.steps.contains(Step::platen)) {
        throw CalibrationError(
            "These steps would focus anew, which changes the scale. Add the step 'platen'.");
    }
    int number = 0;
    for (const Step step : plan.steps) {
        const std::string_view name = step_names.at(static_cast<std::size_t>(step));
        turn.add_to_progress({{"step", name}, {"step_number", ++number}, {"step_count", plan.steps.size()}});
        try {
            run_step(step, turn, plan, calibrations.fittings(), made);
        } catch (const CalibrationError& error) {
            throw CalibrationError("The step \"" + std::string(name) + "\" failed, and nothing was saved. " +
                                   error.what());
        }
    }
    const drivers::CameraStatus afterwards = turn.camera().status();
    if (afterwards.id != camera.id || afterwards.mode != camera.mode) {
        throw CalibrationError(
            "The camera or its mode changed on the way, and nothing was saved. Fix format and size in the "
            "settings, and calibrate again.");
    }
    made.held = controls_held_by(afterwards);
    made.made = now();
    turn.commit();
    calibrations.save(made);
}

}  // namespace handspan::daemon
