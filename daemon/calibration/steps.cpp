#include "daemon/calibration/steps.h"

#include "daemon/calibration/watch.h"
#include "imaging/calibration/lens/lens_views.h"

namespace handspan::daemon {
namespace {

using drivers::Prompt;
using imaging::CalibrationError;
using imaging::Corners;

constexpr const char* lay_it_flat = "Lay the board flat in the middle of the platen, and let go.";

// Exposure. Skin is darker than paper, so neither clips.
constexpr double wanted_white = 210;
constexpr double white_tolerance = 25;
constexpr double clipped_white = 250;
constexpr double least_white = 50;
/// A frame at 30 fps.
constexpr int longest_exposure_us = 33000;
constexpr int exposure_rounds = 8;
/// A camera takes some frames to act on a control.
constexpr int control_lag_frames = 5;
constexpr double max_blur_squares = 0.2;

// Lens
constexpr std::size_t wanted_views = 12;
constexpr double wanted_coverage = 0.8;
/// As shares of the frame's width. Nobody holds a board as still as the second.
constexpr double held_still = 0.0015;
constexpr double lying_still = 0.0004;

// Platen
constexpr int flat_frames = 20;
/// No reader's camera is this far out, so it is the board that is tilted.
constexpr double max_flat_tilt_degrees = 8;
constexpr int empty_frames = 12;
constexpr double max_still_levels = 14;

imaging::BoardAppearance await_print(Watch& watch, cv::Size corners, double progress) {
    while (watch.next()) {
        if (const auto found = watch.find_board(corners)) {
            watch.tell("Leave the board there. Exposure and focus are being set.", progress,
                       imaging::rim_of(*found, corners));
            return imaging::appearance_of(watch.frame(), *found, corners);
        }
        watch.tell(std::string(lay_it_flat) + " " + watch.why_no_board(corners), progress);
    }
    throw CalibrationError(watch.why_no_board(corners));
}

void await_controls(Turn& turn, Watch& watch, const drivers::ControlOverrides& controls, double progress) {
    turn.camera().override_controls(controls);
    for (int lag = 0; lag < control_lag_frames && watch.next();
         lag += turn.camera().status().controls_settled ? 1 : 0) {
        watch.tell("Leave the board there. Exposure and focus are being set.", progress);
    }
}

std::string lens_advice(const imaging::LensViews& views) {
    if (views.views().empty()) {
        return "Hold the board above the platen, tilted by about 25 degrees, and keep it still for a moment.";
    }
    const std::string taken = "Views taken: " + std::to_string(views.views().size()) + ". ";
    return views.coverage() < wanted_coverage
               ? taken + "Move the board to the " + views.emptiest_part() +
                     " of the picture, tilt it another way, and pause."
               : taken + "Tilt the board another way, by about 25 degrees, and pause.";
}

void check_size(const cv::Mat& frame, cv::Size expected) {
    if (frame.size() != expected) {
        throw CalibrationError("The picture has " + imaging::text_of(frame.size()) +
                               " pixels, where it had " + imaging::text_of(expected) +
                               ". Keep to one size, and run all steps.");
    }
}

/// Empty if nothing does.
std::string what_lies_on(const cv::Mat& picture, const imaging::Platen* platen,
                         const imaging::Fittings& fittings) {
    if (std::holds_alternative<imaging::Placement>(imaging::analyse(picture))) {
        return "A hand lies on the platen. Take it away.";
    }
    const auto mirror = platen != nullptr ? find_mirror(picture, *platen, fittings.mirror) : std::nullopt;
    if (!analyse_empty_platen(picture, platen, mirror, fittings).is_covered) {
        return {};
    }
    return imaging::any_board_in(picture)
               ? "The board still lies on the platen. Take it away."
               : "A hand or some other thing lies on the platen. Take it away: the platen must be plain.";
}

}  // namespace

drivers::ControlOverrides controls_held_by(const drivers::CameraStatus& camera) {
    drivers::ControlOverrides held = {camera.id};
    for (const drivers::ControlStatus& control : camera.controls) {
        if (control.value && !control.automatic && control.name != "mains_hz") {
            held.values[control.name] = *control.value;
        }
    }
    return held;
}

void set_exposure(Turn& turn, cv::Size corners, const std::map<std::string, int>& kept) {
    Watch watch(turn, Prompt::flat_board, step_patience);
    await_print(watch, corners, 0);
    await_controls(turn, watch, {turn.camera().status().id, kept, true}, 0.2);
    imaging::BoardAppearance print = await_print(watch, corners, 0.5);
    for (int round = 1; round <= exposure_rounds && std::abs(print.white - wanted_white) > white_tolerance;
         ++round) {
        drivers::ControlOverrides held = controls_held_by(turn.camera().status());
        const auto exposure = held.values.find("exposure_us");
        if (exposure == held.values.end()) {
            break;
        }
        // How far a clipped white is over cannot be seen.
        const double factor = print.white > clipped_white ? 0.75 : std::min(wanted_white / print.white, 3.0);
        exposure->second =
            std::min(cvRound(exposure->second * factor), std::max(exposure->second, longest_exposure_us));
        const double progress = 0.5 + 0.5 * round / exposure_rounds;
        await_controls(turn, watch, held, progress);
        print = await_print(watch, corners, progress);
    }
    if (print.white < least_white) {
        throw CalibrationError(
            "The board is too dark. Check the lamps, and exposure_us and gain in the settings.");
    }
    if (print.blur > max_blur_squares) {
        throw CalibrationError(
            "The board is out of focus. Turn the lens's ring, or set focus in the settings.");
    }
}

imaging::LensFit measure_lens(Turn& turn, cv::Size corners) {
    Watch watch(turn, Prompt::board, step_patience);
    watch.next();
    const cv::Size frame = watch.frame().size();
    imaging::LensViews views(corners, frame);
    std::optional<Corners> before;
    while (views.views().size() < imaging::LensViews::most && watch.next()) {
        check_size(watch.frame(), frame);
        const std::optional<Corners> now = watch.find_board(corners);
        const bool is_new =
            now && before && imaging::movement(*before, *now) < held_still * frame.width && views.add(*now);
        before = now;
        const double progress = std::min({views.coverage() / wanted_coverage,
                                          static_cast<double>(views.views().size()) / wanted_views, 1.0});
        if (is_new && progress == 1) {
            try {
                return imaging::fit_lens(views.views(), corners, frame);
            } catch (const CalibrationError& error) {
                watch.tell(error.what(), progress);
                continue;
            }
        }
        if (now) {
            watch.tell(lens_advice(views), progress, imaging::rim_of(*now, corners));
        } else {
            watch.tell(lens_advice(views) + " " +
                           (views.views().empty() ? watch.why_no_board(corners) : "Keep all of it in view."),
                       progress);
        }
    }
    if (views.views().empty()) {
        throw CalibrationError(before ? "The board never rested. Prop it up, or hold it against the reader."
                                      : watch.why_no_board(corners));
    }
    return imaging::fit_lens(views.views(), corners, frame);
}

imaging::FlatBoard see_flat_board(Turn& turn, const imaging::Lens& lens, imaging::FlatBoard flat) {
    Watch watch(turn, Prompt::flat_board, step_patience);
    std::string trouble;
    int frames = 0;
    while (watch.next()) {
        check_size(watch.frame(), lens.frame());
        std::optional<Corners> now = watch.find_board(flat.board.corners);
        if (!now) {
            frames = 0;
            watch.tell(std::string(lay_it_flat) + " " + watch.why_no_board(flat.board.corners), 0);
            continue;
        }
        if (frames == 0 || imaging::movement(flat.corners, *now) > lying_still * lens.frame().width + 0.1) {
            flat.corners = *now;
            frames = 0;
        } else if (imaging::length_of(now->back() - flat.corners[0]) <
                   imaging::length_of(now->front() - flat.corners[0])) {
            std::ranges::reverse(*now);
        }
        ++frames;
        std::ranges::transform(
            flat.corners, *now, flat.corners.begin(),
            [&](imaging::Vec mean, imaging::Vec seen) { return mean + (seen - mean) / frames; });
        const bool tilted = imaging::Platen(lens, flat).tilt_degrees() > max_flat_tilt_degrees;
        if (!tilted && frames >= flat_frames) {
            return flat;
        }
        trouble =
            tilted
                ? "The board is tilted against the camera by more than 8 degrees. Lay it flat on the platen."
                : "The board does not lie still. Let go of it, and check that the camera is firm.";
        watch.tell(tilted ? trouble : lay_it_flat, tilted ? 0 : static_cast<double>(frames) / flat_frames,
                   imaging::rim_of(*now, flat.board.corners));
    }
    throw CalibrationError(trouble.empty() ? watch.why_no_board(flat.board.corners) : trouble);
}

cv::Mat see_empty_platen(Turn& turn, const imaging::Platen* platen, const imaging::Fittings& fittings,
                         std::chrono::seconds patience) {
    Watch watch(turn, Prompt::empty_platen, patience);
    std::string trouble;
    cv::Mat first;
    cv::Mat sum;
    int frames = 0;
    while (watch.next()) {
        const cv::Mat& frame = watch.frame();
        check_size(frame, platen != nullptr ? platen->lens().frame() : frame.size());
        cv::Mat small;
        cv::resize(frame, small, {80, 60}, 0, 0, cv::INTER_AREA);
        if (frames == 0 || frame.size() != sum.size() || small.type() != first.type() ||
            cv::norm(small, first, cv::NORM_INF) > max_still_levels) {
            first = small;
            sum = cv::Mat::zeros(frame.size(), CV_32FC(frame.channels()));
            frames = 0;
        }
        cv::accumulate(frame, sum);
        if (++frames == empty_frames) {
            cv::Mat mean;
            sum.convertTo(mean, CV_8U, 1.0 / empty_frames);
            trouble = what_lies_on(mean, platen, fittings);
            if (trouble.empty()) {
                return mean;
            }
            frames = 0;
        }
        watch.tell(trouble.empty()
                       ? "Take everything off the platen but its pegs, and keep your shadow off it."
                       : trouble,
                   trouble.empty() ? static_cast<double>(frames) / empty_frames : 0);
    }
    throw CalibrationError(
        trouble.empty()
            ? "The picture does not come to rest. Keep away from the platen, and check the lamps for flicker."
            : trouble);
}

}  // namespace handspan::daemon
