#include "daemon/technician/platen_checks.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "base/text.h"
#include "daemon/technician/calibration_steps.h"
#include "daemon/technician/focal_length.h"
#include "daemon/technician/light_checks.h"
#include "imaging/calibration/checks.h"
#include "imaging/tuning.h"
#include "proto/varlink/finding.h"

namespace handspan::daemon {
namespace {

using proto::finding;

constexpr std::chrono::seconds empty_platen_timeout{4};
constexpr double max_light_drift = 0.25;
constexpr double max_fitting_drift_mm = 1;
/// Each of these two limits changes a hand's measured length by half a millimetre. The first is a fraction of
/// the camera's height.
constexpr double max_height_drift = 0.003;
constexpr double max_tilt_drift_degrees = 0.4;
/// As a fraction of the focal length. Four real views measure it to within 1 %, and the rest is a margin for
/// a board that is not quite flat.
constexpr double max_focal_length_drift = 0.03;

constexpr const char* recalibrate = "Find out what moved or aged, and run `handspan calibrate`.";

/// Describes what has changed since the calibration. Empty if nothing has.
std::string changes_since(const LoadedCalibration& loaded, const imaging::CalibratedReader& reader,
                          const drivers::CameraStatus& camera, const imaging::EmptyPlaten& now,
                          const std::optional<imaging::Mirror>& mirror) {
    std::vector<std::string> changes;
    drivers::ControlOverrides controls = fixed_controls_of(camera);
    for (const auto& [name, value] : loaded.stored.controls.values) {
        if (controls.values[name] != value) {
            changes.push_back(fmt::format("The control {} is no longer at {}.", name, value));
        }
    }
    if (const auto& then = reader.empty()) {
        // The offset keeps a few levels of noise on a black platen from counting as a large ratio.
        const double light = (now.level + 8) / (then->level + 8);
        if (std::abs(std::log(light)) >= max_light_drift) {
            changes.push_back(fmt::format("The light is at {:.0f} % of what it was.",
                                          100 * now.level / std::max(then->level, 1.0)));
        }
        const auto has_stayed = [&](const imaging::Peg& peg) {
            return std::ranges::any_of(now.pegs, [&](const imaging::Peg& seen) {
                return imaging::length_of(seen.centre - peg.centre) < max_fitting_drift_mm;
            });
        };
        if (!std::ranges::all_of(then->pegs, has_stayed)) {
            changes.emplace_back("A peg has moved or is missing, or the camera has moved.");
        }
    }
    if (const auto& then = reader.mirror();
        then && (!mirror || std::abs(mirror->base_mm - then->base_mm) > max_fitting_drift_mm)) {
        changes.emplace_back("The mirror or the camera has moved.");
    }
    return fmt::format("{}", fmt::join(changes, " "));
}

json::object skin_finding(SkinVisibility skin, double platen_level) {
    // A backlit platen is about as bright as the camera can record.
    constexpr double backlit_level = 170;
    constexpr const char* remedy =
        "Light the palm from the camera's side, without glare, and check the focus. Then try `handspan "
        "capture --skin-pattern`. If the reader cannot do that, turn skin_pattern off in the settings.";
    if (skin == SkinVisibility::visible) {
        return finding("skin", "ok", "The last hand showed its skin pattern.");
    }
    if (skin == SkinVisibility::hidden) {
        return finding("skin", "failed", "The last hand showed no skin pattern.", remedy);
    }
    return platen_level > backlit_level
               ? finding("skin", "warning",
                         "The platen is as bright as a backlit one, which shows no skin pattern.", remedy)
               : finding("skin", "skipped",
                         "No hand has been placed yet. `handspan capture --skin-pattern` tries one.");
}

json::object not_calibrated() {
    return finding("drift", "skipped", "There is no calibration to compare with.");
}

json::object uncalibrated_drift(const CalibrationStatus& calibration) {
    return calibration.checks_view
               ? finding("drift", "failed", "The camera has another view.", calibration.message)
               : not_calibrated();
}

/// The findings that need a picture of the empty platen at rest.
json::array empty_platen_findings(CaptureSession& session, const CalibrationStore& calibrations,
                                  const CalibrationStatus& calibration, SkinVisibility skin) try {
    const imaging::Platen* platen = calibration.reader != nullptr ? &calibration.reader->platen() : nullptr;
    const cv::Mat picture =
        photograph_empty_platen(session, platen, calibrations.fittings(), empty_platen_timeout);
    const auto mirror =
        platen != nullptr ? find_mirror(picture, *platen, calibrations.fittings().mirror) : std::nullopt;
    const imaging::EmptyPlaten now = analyse_empty_platen(picture, platen, mirror, calibrations.fittings());

    const std::string light = fmt::format(
        "The platen's level is {:.0f} of 255, and its darkest part has {:.0f} % of the brightest's light.",
        now.level, now.evenness_percent);
    json::array findings;
    if (now.level < imaging::tuning::too_dark_luma / 4) {
        findings.push_back(
            finding("light", "warning", light,
                    "Unless the platen is deep black, a lamp is out or the camera is covered. Check both."));
    } else {
        findings.push_back(
            now.evenness_percent >= imaging::min_evenness_percent
                ? finding("light", "ok", light)
                : finding("light", "failed", light, "Check each lamp, and keep daylight out."));
    }
    findings.push_back(now.dirt.empty() ? finding("dirt", "ok", "No specks.")
                                        : finding("dirt", "failed",
                                                  fmt::format("Specks on the platen: {}.", now.dirt.size()),
                                                  "Wipe the platen and the camera's window."));
    if (skin != SkinVisibility::not_needed) {
        findings.push_back(skin_finding(skin, now.level));
    }
    if (calibration.reader == nullptr) {
        findings.push_back(uncalibrated_drift(calibration));
    } else if (const std::string changes = changes_since(*calibration.loaded, *calibration.reader,
                                                         session.camera().status(), now, mirror);
               !changes.empty()) {
        findings.push_back(finding("drift", "failed", changes, recalibrate));
    } else {
        findings.push_back(finding("drift", "ok",
                                   "The empty platen looks as it did. That does not show whether the camera "
                                   "has moved: `handspan doctor --board` measures it."));
    }
    return findings;
} catch (const imaging::CalibrationError& error) {
    return json::array(
        {finding("platen", "failed", "Light, dirt and drift cannot be checked.", error.what())});
}

}  // namespace

json::array platen_findings(CaptureSession& session, const CalibrationStore& calibrations,
                            SkinVisibility skin) {
    session.camera().prompt(drivers::Prompt::empty_platen);
    const cv::Mat first = session.next_frame();
    calibrations.check_view(first, session.camera().status());
    const CalibrationStatus calibration = session.calibration();
    if (calibration.reader == nullptr && calibrations.fittings().mirror != imaging::FrameEdge::none) {
        // Until the mirror is located, what it shows would be taken for a thing that lies on the platen.
        json::array findings;
        findings.push_back(finding(
            "platen", "skipped",
            "Light and dirt are checked only while a calibration that locates the mirror is in force."));
        if (skin != SkinVisibility::not_needed) {
            findings.push_back(skin_finding(skin, cv::mean(first)[0]));
        }
        findings.push_back(uncalibrated_drift(calibration));
        return findings;
    }
    json::array findings =
        light_findings(session, calibration.reader != nullptr ? calibration.reader->background() : cv::Mat());
    const json::array others = empty_platen_findings(session, calibrations, calibration, skin);
    findings.insert(findings.end(), others.begin(), others.end());
    return findings;
}

json::array board_findings(CaptureSession& session) try {
    const CalibrationStatus calibration = session.calibration();
    if (calibration.reader == nullptr) {
        return json::array({not_calibrated()});
    }
    const imaging::Platen& then = calibration.reader->platen();
    const imaging::FlatBoard flat = measure_flat_board(
        session, then.lens(), calibration.loaded->stored.seen.flat.value_or(imaging::FlatBoard()));
    const imaging::Platen now(then.lens(), flat);
    const double rise = now.camera_height_mm() - then.camera_height_mm();
    const std::string detail =
        fmt::format("The camera's height has changed by {} mm and its tilt by {:.2f} degrees.",
                    rounded_text(rise, 1), now.degrees_from(then));
    if (std::abs(rise) >= max_height_drift * then.camera_height_mm() ||
        now.degrees_from(then) >= max_tilt_drift_degrees) {
        return json::array({finding("drift", "failed", detail, recalibrate)});
    }

    // The flat board shows only the ratio of focal length to height. If the camera was moved and its lens
    // zoomed to match, only a tilted board reveals it.
    const std::vector<imaging::Corners> views = collect_tilted_views(session, then.lens(), flat.board);
    if (views.empty()) {
        return json::array({finding(
            "drift", "ok",
            fmt::format("{} The focal length was not checked, because the board was not held at a tilt.",
                        detail))});
    }
    const double zoom = focal_length_ratio(then.lens(), flat.board, views);
    if (std::abs(zoom - 1) < max_focal_length_drift) {
        return json::array({finding("drift", "ok", detail)});
    }
    return json::array({finding(
        "drift", "failed",
        fmt::format(
            "The camera's height has changed by about {:.0f} mm, and the lens's focal length by {:.0f} %.",
            zoom * now.camera_height_mm() - then.camera_height_mm(), 100 * (zoom - 1)),
        recalibrate)});
} catch (const imaging::CalibrationError& error) {
    return json::array({finding("drift", "failed", "Height and tilt cannot be measured.", error.what())});
}

}  // namespace handspan::daemon
