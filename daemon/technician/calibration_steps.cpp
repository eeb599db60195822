#include "daemon/technician/calibration_steps.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <variant>

#include "daemon/technician/step_monitor.h"
#include "imaging/calibration/lens/board_finder.h"
#include "imaging/calibration/lens/board_squares.h"
#include "imaging/calibration/lens/lens_views.h"

namespace handspan::daemon {
namespace {

using drivers::Prompt;
using imaging::CalibrationError;
using imaging::Corners;

constexpr const char* lay_it_flat = "Lay the board flat in the middle of the platen, and let go.";

// The step exposure. The levels are those of the board's white squares, out of 255. Skin is darker than
// paper, so an exposure that does not clip the paper does not clip a hand.
constexpr double wanted_white = 210;
constexpr double white_tolerance = 25;
constexpr double clipped_white = 250;
constexpr double least_white = 50;
/// The length of one frame at 30 fps.
constexpr int longest_exposure_us = 33000;
constexpr int exposure_rounds = 8;
/// A camera takes some frames to act on a control.
constexpr int control_lag_frames = 5;
constexpr double max_blur_squares = 0.2;

// The step lens.
constexpr std::size_t wanted_views = 12;
constexpr double wanted_coverage = 0.8;
/// How far a board may move between frames, as a fraction of the frame's width: when it is held in the hand,
/// and when it lies on the platen. Nobody can hold a board within the second limit.
constexpr double held_still = 0.0015;
constexpr double lying_still = 0.0004;

// The check of the focal length.
constexpr std::size_t tilted_views = 4;
constexpr double min_view_tilt_degrees = 18;
constexpr std::chrono::seconds tilted_view_timeout{20};

// The steps platen and empty.
constexpr int flat_frames = 20;
/// No camera is mounted with more tilt than this, so a larger angle means that the board is not lying flat.
constexpr double max_flat_tilt_degrees = 8;
constexpr int empty_frames = 12;
constexpr double max_still_levels = 14;

imaging::BoardAppearance wait_for_board(StepMonitor& monitor, cv::Size corners, double progress) {
    while (monitor.next_frame()) {
        if (const auto found = monitor.find_board(corners)) {
            monitor.report("Leave the board there. Exposure and focus are being set.", progress,
                           imaging::rim_of(*found, corners));
            return imaging::appearance_of(monitor.frame(), *found, corners);
        }
        monitor.report(fmt::format("{} {}", lay_it_flat, monitor.why_no_board(corners)), progress);
    }
    throw CalibrationError(monitor.why_no_board(corners));
}

void apply_controls(CaptureSession& session, StepMonitor& monitor, const drivers::ControlOverrides& controls,
                    double progress) {
    session.camera().override_controls(controls);
    for (int lag = 0; lag < control_lag_frames && monitor.next_frame();
         lag += session.camera().status().controls_settled ? 1 : 0) {
        monitor.report("Leave the board there. Exposure and focus are being set.", progress);
    }
}

std::string lens_advice(const imaging::LensViews& views) {
    if (views.views().empty()) {
        return "Hold the board above the platen, tilted by about 25 degrees, and keep it still for a moment.";
    }
    const std::size_t taken = views.views().size();
    return views.coverage() < wanted_coverage
               ? fmt::format(
                     "Views taken: {}. Move the board to the {} of the picture, tilt it another way, and "
                     "pause.",
                     taken, views.emptiest_part())
               : fmt::format("Views taken: {}. Tilt the board another way, by about 25 degrees, and pause.",
                             taken);
}

void check_size(const cv::Mat& frame, cv::Size expected) {
    if (frame.size() != expected) {
        throw CalibrationError(
            fmt::format("The picture has {} pixels, where it had {}. Keep to one size, and run all steps.",
                        imaging::text_of(frame.size()), imaging::text_of(expected)));
    }
}

/// Says what lies on the platen and must be taken away. Empty if the platen is clear.
std::string obstruction_on(const cv::Mat& picture, const imaging::Platen* platen,
                           const imaging::Fittings& fittings) {
    if (std::holds_alternative<imaging::Placement>(imaging::analyse(picture))) {
        return "A hand lies on the platen. Take it away.";
    }
    const auto mirror = platen != nullptr ? find_mirror(picture, *platen, fittings.mirror) : std::nullopt;
    if (!analyse_empty_platen(picture, platen, mirror, fittings).is_covered) {
        return {};
    }
    if (imaging::any_board_in(picture)) {
        return "The board still lies on the platen. Take it away.";
    }
    return fmt::format(
        "A hand or some other thing lies on the platen. Take it away: the platen must be plain. If nothing "
        "does, shade it from stray light.{}",
        fittings.mirror == imaging::FrameEdge::none
            ? " If the reader has a mirror, set `mirror` under [reader]."
            : "");
}

}  // namespace

drivers::ControlOverrides fixed_controls_of(const drivers::CameraStatus& camera) {
    drivers::ControlOverrides controls = {camera.id};
    for (const drivers::ControlStatus& control : camera.controls) {
        if (control.value && !control.automatic && control.name != "mains_hz") {
            controls.values[control.name] = *control.value;
        }
    }
    return controls;
}

void set_exposure(CaptureSession& session, cv::Size corners, const std::map<std::string, int>& preserved) {
    StepMonitor monitor(session, Prompt::flat_board, step_timeout);
    wait_for_board(monitor, corners, 0);
    apply_controls(session, monitor, {session.camera().status().id, preserved, true}, 0.2);
    imaging::BoardAppearance board = wait_for_board(monitor, corners, 0.5);
    for (int round = 1; round <= exposure_rounds && std::abs(board.white - wanted_white) > white_tolerance;
         ++round) {
        drivers::ControlOverrides controls = fixed_controls_of(session.camera().status());
        const auto exposure = controls.values.find("exposure_us");
        if (exposure == controls.values.end()) {
            break;
        }
        // A clipped level does not show how overexposed it is, so the exposure is cut by a fixed factor.
        const double factor = board.white > clipped_white ? 0.75 : std::min(wanted_white / board.white, 3.0);
        exposure->second =
            std::min(cvRound(exposure->second * factor), std::max(exposure->second, longest_exposure_us));
        const double progress = 0.5 + 0.5 * round / exposure_rounds;
        apply_controls(session, monitor, controls, progress);
        board = wait_for_board(monitor, corners, progress);
    }
    if (board.white < least_white) {
        throw CalibrationError(
            "The board is too dark. Check the lamps, and exposure_us and gain in the settings.");
    }
    if (board.blur > max_blur_squares) {
        throw CalibrationError(
            "The board is out of focus. Turn the lens's ring, or set focus in the settings.");
    }
}

imaging::LensFit measure_lens(CaptureSession& session, cv::Size corners) {
    StepMonitor monitor(session, Prompt::board, step_timeout);
    monitor.next_frame();
    const cv::Size frame = monitor.frame().size();
    imaging::LensViews views(corners, frame);
    std::optional<Corners> before;
    while (views.views().size() < imaging::LensViews::most && monitor.next_frame()) {
        check_size(monitor.frame(), frame);
        const std::optional<Corners> now = monitor.find_board(corners);
        const bool is_new =
            now && before && imaging::movement(*before, *now) < held_still * frame.width && views.add(*now);
        before = now;
        const double progress = std::min({views.coverage() / wanted_coverage,
                                          static_cast<double>(views.views().size()) / wanted_views, 1.0});
        if (is_new && progress == 1) {
            try {
                return imaging::fit_lens(views.views(), corners, frame);
            } catch (const CalibrationError& error) {
                monitor.report(error.what(), progress);
                continue;
            }
        }
        if (now) {
            monitor.report(lens_advice(views), progress, imaging::rim_of(*now, corners));
        } else {
            const std::string missing =
                views.views().empty() ? monitor.why_no_board(corners) : "Keep all of it in view.";
            monitor.report(fmt::format("{} {}", lens_advice(views), missing), progress);
        }
    }
    if (views.views().empty()) {
        throw CalibrationError(before ? "The board never rested. Prop it up, or hold it against the reader."
                                      : monitor.why_no_board(corners));
    }
    return imaging::fit_lens(views.views(), corners, frame);
}

imaging::FlatBoard measure_flat_board(CaptureSession& session, const imaging::Lens& lens,
                                      imaging::FlatBoard flat) {
    StepMonitor monitor(session, Prompt::flat_board, step_timeout);
    std::string problem;
    int frames = 0;
    while (monitor.next_frame()) {
        check_size(monitor.frame(), lens.frame());
        std::optional<Corners> now = monitor.find_board(flat.board.corners);
        if (!now) {
            frames = 0;
            monitor.report(fmt::format("{} {}", lay_it_flat, monitor.why_no_board(flat.board.corners)), 0);
            continue;
        }
        if (frames == 0 || imaging::movement(flat.corners, *now) > lying_still * lens.frame().width + 0.1) {
            flat.corners = *now;
            frames = 0;
        } else if (imaging::length_of(now->back() - flat.corners[0]) <
                   imaging::length_of(now->front() - flat.corners[0])) {
            // The detector may list the corners from either end of the board.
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
        problem =
            tilted
                ? "The board is tilted against the camera by more than 8 degrees. Lay it flat on the platen."
                : "The board does not lie still. Let go of it, and check that the camera is firm.";
        monitor.report(tilted ? problem : lay_it_flat, tilted ? 0 : static_cast<double>(frames) / flat_frames,
                       imaging::rim_of(*now, flat.board.corners));
    }
    throw CalibrationError(problem.empty() ? monitor.why_no_board(flat.board.corners) : problem);
}

std::vector<Corners> collect_tilted_views(CaptureSession& session, const imaging::Lens& lens,
                                          const imaging::Board& board) {
    StepMonitor monitor(session, Prompt::board, tilted_view_timeout);
    imaging::LensViews views(board.corners, lens.frame());
    std::optional<Corners> before;
    while (monitor.next_frame()) {
        check_size(monitor.frame(), lens.frame());
        const std::optional<Corners> now = monitor.find_board(board.corners);
        if (now && before && imaging::movement(*before, *now) < held_still * lens.frame().width &&
            imaging::Platen(lens, {board, 0, *now}).tilt_degrees() >= min_view_tilt_degrees) {
            views.add(*now);
        }
        before = now;
        const std::size_t taken = views.views().size();
        if (taken == tilted_views) {
            return views.views();
        }
        monitor.report(fmt::format("Views taken: {} of {}. Hold the board above the platen, tilt it a new "
                                   "way by about 25 degrees, and pause.",
                                   taken, tilted_views),
                       static_cast<double>(taken) / tilted_views,
                       now ? imaging::rim_of(*now, board.corners) : imaging::Outline());
    }
    return {};
}

cv::Mat photograph_empty_platen(CaptureSession& session, const imaging::Platen* platen,
                                const imaging::Fittings& fittings, std::chrono::seconds stall_timeout) {
    StepMonitor monitor(session, Prompt::empty_platen, stall_timeout);
    std::string problem;
    cv::Mat first;
    cv::Mat sum;
    int frames = 0;
    while (monitor.next_frame()) {
        const cv::Mat& frame = monitor.frame();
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
            problem = obstruction_on(mean, platen, fittings);
            if (problem.empty()) {
                return mean;
            }
            frames = 0;
        }
        monitor.report(problem.empty()
                           ? "Take everything off the platen but its pegs, and keep your shadow off it."
                           : problem,
                       problem.empty() ? static_cast<double>(frames) / empty_frames : 0);
    }
    throw CalibrationError(
        problem.empty()
            ? "The picture does not come to rest. Keep away from the platen, and check the lamps for flicker."
            : problem);
}

}  // namespace handspan::daemon
