#include "daemon/technician/calibration_run.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "daemon/reader/recogniser.h"
#include "daemon/system/clock.h"
#include "daemon/technician/calibration_steps.h"
#include "daemon/technician/hand_step.h"

namespace handspan::daemon {
namespace {

using imaging::CalibrationError;

template <class Value>
const Value& result_of_step(const std::optional<Value>& value, std::string_view step) {
    if (!value) {
        throw CalibrationError(fmt::format(
            "This camera has not been through the step \"{}\". Run that too, or all steps.", step));
    }
    return *value;
}

imaging::FlatBoard board_for(const CalibrationPlan& plan, const std::optional<imaging::FlatBoard>& last) {
    const imaging::FlatBoard usual =
        last && plan.steps.size() < step_names.size() ? *last : imaging::FlatBoard();
    return {plan.board.value_or(usual.board), plan.board_height_mm.value_or(usual.height_mm)};
}

void run_step(Step step, CaptureSession& session, const CalibrationPlan& plan,
              const imaging::Fittings& fittings, Calibration& made) {
    auto& [lens, flat, background] = made.seen;
    const imaging::FlatBoard wanted = board_for(plan, flat);
    switch (step) {
        case Step::exposure: {
            // Refocusing changes the focal length, so the focus stays unless the lens is measured again.
            std::map<std::string, int> preserved = lens && !plan.steps.contains(Step::lens)
                                                       ? made.controls.values
                                                       : std::map<std::string, int>();
            std::erase_if(preserved, [](const auto& control) { return control.first != "focus"; });
            set_exposure(session, wanted.board.corners, preserved);
            break;
        }
        case Step::lens:
            lens = measure_lens(session, wanted.board.corners);
            break;
        case Step::platen:
            flat = measure_flat_board(session, result_of_step(lens, "lens").lens, wanted);
            break;
        case Step::empty: {
            const imaging::Lens& known = result_of_step(lens, "lens").lens;
            const imaging::Platen platen(known, result_of_step(flat, "platen"));
            background = photograph_empty_platen(session, &platen, fittings, step_timeout);
            break;
        }
    }
}

Calibration measure_reader(CaptureSession& session, const CalibrationStore& calibrations,
                           const CalibrationPlan& plan) {
    calibrations.check_writable();
    // Only a camera that streams has an id and a mode.
    session.camera().prompt(drivers::Prompt::board);
    session.next_frame();
    const drivers::CameraStatus camera = session.camera().status();
    const auto current = calibrations.current();
    Calibration made =
        current && current->belongs_to(camera) ? current->stored : Calibration{camera.name, camera.mode};
    if (made.seen.lens && !plan.steps.contains(Step::lens) && !has_focus_of(made, camera)) {
        throw CalibrationError(
            "The camera's focus is not the one that its lens was measured at. Run all steps.");
    }
    if (made.seen.flat && plan.steps.contains(Step::exposure) && plan.steps.contains(Step::lens) &&
        !plan.steps.contains(Step::platen)) {
        throw CalibrationError(
            "These steps would focus anew, which changes the scale. Add the step 'platen'.");
    }
    std::size_t number = 0;
    for (const Step step : plan.steps) {
        const std::string_view name = step_names.at(static_cast<std::size_t>(step));
        session.progress().set_step({name, ++number, plan.steps.size() + (plan.with_hand ? 1 : 0)});
        try {
            run_step(step, session, plan, calibrations.fittings(), made);
        } catch (const CalibrationError& error) {
            throw CalibrationError(
                fmt::format("The step \"{}\" failed, and nothing was saved. {}", name, error.what()));
        }
    }
    const drivers::CameraStatus afterwards = session.camera().status();
    if (afterwards.id != camera.id || afterwards.mode != camera.mode) {
        throw CalibrationError(
            "The camera or its mode changed on the way, and nothing was saved. Fix format and size in the "
            "settings, and calibrate again.");
    }
    if (std::ranges::any_of(afterwards.controls, [](const drivers::ControlStatus& control) {
            return control.name == "focus" && !control.answers;
        })) {
        throw CalibrationError(
            "The camera's focus does not answer, so it cannot be fixed, and nothing was saved. Plug the "
            "camera in again, and calibrate again.");
    }
    made.controls = fixed_controls_of(afterwards);
    made.made = now();
    return made;
}

}  // namespace

std::string run_calibration_steps(CaptureSession& session, CalibrationStore& calibrations, StoreThread& store,
                                  const CalibrationPlan& plan) {
    const auto made =
        plan.steps.empty() ? std::nullopt : std::optional(measure_reader(session, calibrations, plan));
    std::optional<imaging::Orientation> seen;
    if (plan.with_hand) {
        const std::size_t last = plan.steps.size() + 1;
        session.progress().set_step(
            {.name = "hand", .number = last, .count = last, .is_in_step_type = false});
        seen = observe_right_hand(session);
    }
    if (made) {
        session.commit();
        calibrations.save(*made);
    }
    try {
        if (plan.with_hand) {
            run_on_store(session, store, [&](OpenStore&) {
                if (!made) {
                    session.commit();
                }
                adopt_orientation(store, session.reader(), seen, plan.swap_hands);
            });
        }
    } catch (const std::runtime_error& error) {
        if (!made) {
            throw;
        }
        return error.what();
    }
    return {};
}

}  // namespace handspan::daemon
