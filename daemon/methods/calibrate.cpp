#include "base/text.h"
#include "codecs/image_file.h"
#include "daemon/call/common_parameters.h"
#include "daemon/methods/methods.h"
#include "daemon/replies/reply_fields.h"
#include "daemon/technician/calibration_run.h"
#include "imaging/calibration/pictures.h"
#include "imaging/json/imaging_json.h"
#include "proto/varlink/interface.h"

namespace handspan::daemon::methods {
namespace {

using imaging::Board;

CalibrationPlan plan_in(const Parameters& parameters, bool rollback) {
    CalibrationPlan plan;
    const unsigned steps = parameters.subset("steps", step_names).value_or(rollback ? 0 : ~0U);
    for (unsigned step = 0; step < step_names.size(); ++step) {
        if ((steps >> step & 1) != 0) {
            plan.steps.insert(static_cast<Step>(step));
        }
    }
    if (rollback && steps != 0) {
        Parameters::refuse("steps", "must be empty or absent if rollback is set");
    }
    plan.with_hand = parameters.flag("hand").value_or(false);
    plan.swap_hands = parameters.flag("swap_hands").value_or(false);
    if (rollback && plan.with_hand) {
        Parameters::refuse("hand", "must not be set if rollback is set");
    }
    if (plan.swap_hands && !plan.with_hand) {
        Parameters::refuse("swap_hands", "needs the step hand");
    }
    const auto text = parameters.text("board");
    const auto square_mm = parameters.number("square_mm", Board::min_square_mm, Board::max_square_mm);
    const auto ruler_mm = parameters.number("ruler_mm", imaging::ruler_mm / 2, imaging::ruler_mm * 2);
    if (text || square_mm || ruler_mm) {
        const Board by_default;
        const auto corners = text ? imaging::corners_named(*text) : by_default.corners;
        if (!corners) {
            Parameters::refuse("board", "must give the inner corners, 3 to 40 each way, as in \"9x6\"");
        }
        plan.board = {*corners, square_mm.value_or(by_default.square_mm) *
                                    ruler_mm.value_or(imaging::ruler_mm) / imaging::ruler_mm};
    }
    plan.board_height_mm = parameters.number("board_height_mm", 0, imaging::FlatBoard::max_height_mm);
    return plan;
}

json::object measurements_of(const LoadedCalibration& loaded, bool with_pictures) {
    const Calibration& stored = loaded.stored;
    json::object reply = {
        {"camera", stored.camera_name},
        {"mode", stored.mode},
        {"controls", json::object(stored.controls.values.begin(), stored.controls.values.end())}};
    if (const auto& flat = stored.seen.flat) {
        reply["board"] = imaging::text_of(flat->board.corners);
        reply["square_mm"] = flat->board.square_mm;
        reply["board_height_mm"] = flat->height_mm;
    }
    json::array checks;
    json::object pictures;
    const auto add_picture = [&](const char* name, const cv::Mat& picture) {
        pictures[name] = to_base64(codecs::encode_png(picture));
    };
    if (const auto& fit = stored.seen.lens) {
        reply["lens"] = imaging::report_of(*fit);
        add_picture("coverage", coverage_picture(*fit));
        if (const auto& reader = loaded.reader) {
            for (const imaging::Check& check : checks_of(*fit, *reader)) {
                checks.push_back(imaging::report_of(check));
            }
            add_picture("grid", grid_picture(reader->platen()));
            if (const auto& empty = reader->empty()) {
                reply["pegs"] = empty->pegs.size();
                reply["side_view"] = reader->mirror().has_value();
                add_picture("platen", platen_picture(*reader));
            }
        }
    }
    reply["checks"] = checks;
    reply["report_pictures"] = with_pictures ? json::value(pictures) : nullptr;
    return reply;
}

json::object calibration_reply(const CalibrationStatus& calibration, const json::object& orientation,
                               bool with_pictures) {
    json::object reply = calibration.loaded ? measurements_of(*calibration.loaded, with_pictures)
                                            : json::object{{"checks", json::array()}};
    reply["calibration"] = report_of(calibration);
    reply["orientation"] = orientation;
    return reply;
}

json::object run_calibrate(CaptureSession& session, CalibrationStore& calibrations, StoreThread& store,
                           const CalibrationPlan& plan, bool rollback, bool with_pictures) {
    std::string hand_problem;
    if (rollback) {
        session.commit();
        calibrations.roll_back();
    } else {
        hand_problem = run_calibration_steps(session, calibrations, store, plan);
    }
    json::object reply = calibration_reply(
        session.calibration(), orientation_report(session.reader(), store.orientation()), with_pictures);
    reply["hand_problem"] = proto::or_null(hand_problem);
    return reply;
}

}  // namespace

void calibrate(Service& service, const CallPointer& call) {
    const Parameters parameters(
        *call, {"steps", "board", "square_mm", "ruler_mm", "board_height_mm", "rollback", "timeout_ms",
                "outline", "picture", "picture_side", "report_pictures", "hand", "swap_hands"});
    const bool rollback = parameters.flag("rollback").value_or(false);
    const CalibrationPlan plan = plan_in(parameters, rollback);
    CaptureSession::Options options = session_options(service.settings, parameters);
    options.calibrates = true;
    const std::chrono::milliseconds timeout = timeout_in(parameters, varlink::max_timeout);
    const bool with_pictures = parameters.flag("report_pictures").value_or(false);
    if (!rollback && plan.steps.empty() && !plan.with_hand) {
        // Drawing the pictures is too slow for the socket thread.
        service.store_calls.answer(
            call, [calibration = service.calibrations.status(service.reader.camera_status()),
                   orientation = orientation_report(service.settings.reader, service.store.orientation()),
                   with_pictures] { return calibration_reply(calibration, orientation, with_pictures); });
        return;
    }
    service.reader.start(call, timeout, options,
                         [&calibrations = service.calibrations, &store = service.store, plan, rollback,
                          with_pictures](CaptureSession& session) {
                             return run_calibrate(session, calibrations, store, plan, rollback,
                                                  with_pictures);
                         });
}

}  // namespace handspan::daemon::methods
