#include "daemon/calibration/health.h"

#include "daemon/calibration/steps.h"
#include "imaging/calibration/checks.h"
#include "imaging/tuning.h"
#include "proto/varlink/finding.h"

namespace handspan::daemon {
namespace {

using proto::finding;

constexpr std::chrono::seconds look_patience{4};
constexpr double max_light_drift = 0.25;
constexpr double max_fitting_drift_mm = 1;
/// Either makes half a millimetre on a hand's length.
constexpr double max_height_drift = 0.003;
constexpr double max_tilt_drift_degrees = 0.4;

constexpr const char* recalibrate = "Find out what moved or aged, and run `handspan calibrate`.";

/// Empty if nothing has changed.
std::string changes_since(const Calibrations::Kept& kept, const imaging::CalibratedReader& reader,
                          const drivers::CameraStatus& camera, const imaging::EmptyPlaten& now,
                          const std::optional<imaging::Mirror>& mirror) {
    std::string changes;
    drivers::ControlOverrides held = controls_held_by(camera);
    for (const auto& [name, value] : kept.stored.held.values) {
        changes += held.values[name] == value
                       ? ""
                       : "The control " + name + " is no longer at " + std::to_string(value) + ". ";
    }
    if (const auto& then = reader.empty()) {
        // On black, a few levels are noise.
        const double light = (now.level + 8) / (then->level + 8);
        changes += std::abs(std::log(light)) < max_light_drift
                       ? ""
                       : "The light is at " + rounded_text(100 * now.level / std::max(then->level, 1.0), 0) +
                             " % of what it was. ";
        const auto has_stayed = [&](const imaging::Peg& peg) {
            return std::ranges::any_of(now.pegs, [&](const imaging::Peg& seen) {
                return imaging::length_of(seen.centre - peg.centre) < max_fitting_drift_mm;
            });
        };
        changes += std::ranges::all_of(then->pegs, has_stayed)
                       ? ""
                       : "A peg has moved or is missing, or the camera has moved. ";
    }
    if (const auto& then = reader.mirror();
        then && (!mirror || std::abs(mirror->base_mm - then->base_mm) > max_fitting_drift_mm)) {
        changes += "The mirror or the camera has moved. ";
    }
    return changes.substr(0, changes.size() - 1);
}

json::object not_calibrated() {
    return finding("drift", "skipped", "There is no calibration to compare with.");
}

}  // namespace

json::array platen_findings(Turn& turn, const Calibrations& calibrations) try {
    const Calibrations::Standing standing = turn.calibration();
    const imaging::Platen* platen = standing.reader != nullptr ? &standing.reader->platen() : nullptr;
    const cv::Mat picture = see_empty_platen(turn, platen, calibrations.fittings(), look_patience);
    const auto mirror =
        platen != nullptr ? find_mirror(picture, *platen, calibrations.fittings().mirror) : std::nullopt;
    const imaging::EmptyPlaten now = analyse_empty_platen(picture, platen, mirror, calibrations.fittings());

    const std::string light = "The platen's level is " + rounded_text(now.level, 0) +
                              " of 255, and its darkest part has " + rounded_text(now.evenness_percent, 0) +
                              " % of the brightest's light.";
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
    findings.push_back(now.dirt.empty()
                           ? finding("dirt", "ok", "No specks.")
                           : finding("dirt", "failed",
                                     "Specks on the platen: " + std::to_string(now.dirt.size()) + ".",
                                     "Wipe the platen and the camera's window."));
    if (standing.reader == nullptr) {
        findings.push_back(not_calibrated());
    } else if (const std::string changes =
                   changes_since(*standing.kept, *standing.reader, turn.camera().status(), now, mirror);
               !changes.empty()) {
        findings.push_back(finding("drift", "failed", changes, recalibrate));
    } else {
        findings.push_back(finding(
            "drift", "ok",
            "Nothing shows on the empty platen. `handspan doctor --board` measures height and tilt."));
    }
    return findings;
} catch (const imaging::CalibrationError& error) {
    return json::array(
        {finding("platen", "failed", "Light, dirt and drift cannot be checked.", error.what())});
}

json::array board_findings(Turn& turn) try {
    const Calibrations::Standing standing = turn.calibration();
    if (standing.reader == nullptr) {
        return json::array({not_calibrated()});
    }
    const imaging::Platen& then = standing.reader->platen();
    const imaging::Platen now(
        then.lens(),
        see_flat_board(turn, then.lens(), standing.kept->stored.seen.flat.value_or(imaging::FlatBoard())));
    const double rise = now.camera_height_mm() - then.camera_height_mm();
    const std::string detail = "The camera's height has changed by " + rounded_text(rise, 1) +
                               " mm and its tilt by " + rounded_text(now.degrees_from(then), 2) + " degrees.";
    const bool holds = std::abs(rise) < max_height_drift * then.camera_height_mm() &&
                       now.degrees_from(then) < max_tilt_drift_degrees;
    return json::array(
        {holds ? finding("drift", "ok", detail) : finding("drift", "failed", detail, recalibrate)});
} catch (const imaging::CalibrationError& error) {
    return json::array({finding("drift", "failed", "Height and tilt cannot be measured.", error.what())});
}

}  // namespace handspan::daemon
