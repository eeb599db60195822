#pragma once

#include <vector>

#include "drivers/sim/simulated_camera.h"
#include "imaging/calibration/lens/board_finder.h"
#include "imaging/calibration/lens/lens_views.h"
#include "imaging/records/views.h"
#include "matching/record_templates.h"
#include "proto/record/record_file.h"

namespace handspan::tests {

/// A simulated reader, calibrated from its own pictures.
struct Calibrated {
    explicit Calibrated(const drivers::Simulation& simulation, const imaging::Fittings& fittings = {})
        : optics(optics_of(simulation)),
          camera(optics, simulation.platen),
          fit(measure_lens()),
          flat{.corners = corners_of({})},
          reader(fit.lens, flat, camera.with_noise(camera.empty_picture()), fittings) {}

    imaging::Analysis see(const drivers::DrawnHand& hand, imaging::Fingers usable = imaging::five_fingers) {
        return imaging::analyse(camera.with_noise(camera.picture(hand)), {usable, &reader});
    }

    /// The views of a placement, after writing them to a record and reading them back.
    static std::vector<proto::View> views_in(const imaging::Analysis& analysis,
                                             const imaging::ReaderOptions& options = {}) {
        proto::Violations violations;
        const proto::HandRecord record = {
            views_of(std::get<imaging::Placement>(analysis), options, proto::ChainCode::eight_way)};
        return proto::read_hand_record(write_hand_record(record), violations).views;
    }

    matching::HandTemplate measures(const drivers::DrawnHand& hand) {
        const std::vector<proto::View> views = views_in(see(hand));
        return matching::template_of(views[0], views).value_or(matching::HandTemplate());
    }

    drivers::SimulatedOptics optics;
    drivers::SimulatedReader camera;
    imaging::LensFit fit;
    imaging::FlatBoard flat;
    imaging::CalibratedReader reader;

private:
    imaging::Corners corners_of(const drivers::DrawnBoard& board) {
        return imaging::find_board(camera.with_noise(camera.board_picture(board)), board.corners)
            .value_or(imaging::Corners());
    }

    imaging::LensFit measure_lens() {
        std::vector<imaging::Corners> views;
        // Twelve views, as in the service's guided calibration.
        for (int i = 0; i < 12; ++i) {
            if (const imaging::Corners view = corners_of(drivers::DrawnBoard::held(optics, i));
                !view.empty()) {
                views.push_back(view);
            }
        }
        return imaging::fit_lens(views, {9, 6}, optics.frame);
    }
};

}  // namespace handspan::tests
