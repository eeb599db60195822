#include "imaging/calibration/checks.h"

#include <fmt/format.h>

#include <cmath>

#include "imaging/calibration/lens/lens_views.h"

namespace handspan::imaging {
namespace {

/// At this resolution a finger is 35 pixels wide. The sample record in Annex A of the standard has 21 pixels
/// per cm.
constexpr double min_resolution_ppcm = 20;
constexpr double min_coverage_percent = 60;
constexpr double max_board_error_mm = 0.15;

Check with_verdict(Check check, double minimum, double maximum, const std::string& advice) {
    const auto fits = [=](double value) { return value >= minimum && value <= maximum; };
    check.raw_passes = fits(check.raw);
    check.passes = fits(check.corrected.value_or(check.raw));
    check.advice = check.raw_passes && check.passes ? "" : advice;
    return check;
}

void add_platen_checks(std::vector<Check>& checks, const CalibratedReader& reader, const EmptyPlaten& empty) {
    checks.push_back(with_verdict(
        {"light", "even light", "%", "70 or more", "", empty.evenness_percent}, min_evenness_percent, 100,
        "The darkest part of the platen has too little light. Aim or diffuse the lamps, "
        "and keep daylight out."));
    checks.push_back(
        with_verdict({"dirt", "dirt", "specks", "none", "", static_cast<double>(empty.dirt.size())}, 0, 0,
                     "Wipe the platen and the camera's window, and repeat the step 'empty'."));
    if (reader.fittings().mirror != FrameEdge::none) {
        checks.push_back(
            with_verdict({"mirror", "mirror", "found", "1", "B.3.6", reader.mirror() ? 1.0 : 0.0}, 1, 1,
                         "No mirror shows at the edge that the settings name. Check the setting, and "
                         "repeat the step 'empty'."));
    }
}

}  // namespace

std::string side_towards(Vec direction) {
    const auto part = [&](float along, const char* less, const char* more) -> std::string {
        if (std::abs(along) < 0.38F * length_of(direction)) {
            return "";
        }
        return along < 0 ? less : more;
    };
    const std::string vertical = part(direction.y, "top", "bottom");
    const std::string horizontal = part(direction.x, "left", "right");
    return vertical + (vertical.empty() || horizontal.empty() ? "" : " ") + horizontal;
}

std::vector<Check> checks_of(const LensFit& fit, const CalibratedReader& reader) {
    const Platen& platen = reader.platen();
    const Residuals& residuals = platen.residuals();
    const auto unless_corrected = [](double residual, double limit, const std::string& advice) {
        return std::abs(residual) <= limit
                   ? "Records are corrected. " + advice
                   : "It could not be corrected. Repeat the steps 'lens' and 'platen' with a flat board.";
    };
    const double height = platen.camera_height_mm();
    std::vector<Check> checks = {
        with_verdict({"aspect", "pixel aspect", "%", "within 2", "6.3", fit.lens.aspect_percent(), false,
                      residuals.aspect_percent},
                     -2, 2,
                     unless_corrected(residuals.aspect_percent, 2, "Prefer a mode with square pixels.")),
        with_verdict({"distortion", "distortion", "%", "within 1", "B.3.1", platen.distortion_percent(),
                      false, residuals.distortion_percent},
                     -1, 1, unless_corrected(residuals.distortion_percent, 1, "Prefer a less wide lens.")),
        with_verdict({"tilt", "tilt", "degrees", "under 0.5", "B.3.3", platen.tilt_degrees()}, 0, 0.5,
                     fmt::format("Aim the camera further towards the {} of the picture, and repeat the steps "
                                 "'platen' and 'empty'.",
                                 side_towards(platen.below_camera()))),
        with_verdict(
            {"height", "camera height", "mm", "210 to 280", "B.3.2", height}, 210, 280,
            fmt::format("{} the camera by about {} mm. If it is where it should be, check the board's ruler.",
                        height < 210 ? "Raise" : "Lower", std::lround(std::abs(height - 245)))),
        with_verdict({"resolution", "resolution", "px/cm", "20 or more", "", platen.ppcm(0)},
                     min_resolution_ppcm, HUGE_VAL,
                     "Set a larger size under [camera], or use a narrower lens, and calibrate again."),
        with_verdict({"coverage", "lens coverage", "%", "60 or more", "", 100 * coverage_of(fit)},
                     min_coverage_percent, 100,
                     "Repeat the step 'lens', and take the board nearer to the picture's edges."),
        with_verdict(
            {"fit", "board error", "mm", "under 0.15", "", residuals.rms_mm}, 0, max_board_error_mm,
            "Smooth the board down, and repeat the step 'platen'. If that does not help, repeat 'lens'."),
    };
    // Rectification cannot undo the parallax on a hand's rounded edges. So the corrected tilt is set only
    // now, after the raw tilt has decided whether the check passes.
    checks[2].corrected = residuals.tilt_degrees;
    if (const auto& empty = reader.empty()) {
        add_platen_checks(checks, reader, *empty);
    }
    return checks;
}

}  // namespace handspan::imaging
