#pragma once

#include <functional>

#include "daemon/loan.h"
#include "drivers/camera.h"
#include "imaging/match/hand_template.h"
#include "imaging/pipeline.h"
#include "proto/json.h"

namespace handspan::daemon {

/// Unwinds the work of a call that has already ended.
class Abandoned : public std::exception {};

/// One call's use of the camera, on the imaging thread. It reports each new hint and, if asked, each frame's
/// outline.
class Turn {
public:
    using Report = std::function<void(imaging::Hint, json::object progress)>;

    struct Options {
        int steady_frames = 2;
        bool with_outline = false;
        bool lift_first = false;
    };

    struct Sample {
        proto::View view;
        imaging::HandTemplate measures;
    };

    Turn(drivers::Camera& camera, Loan& loan, Options options, Report report)
        : camera_(&camera),
          loan_(&loan),
          options_(options),
          report_(std::move(report)),
          hand_is_down_(options.lift_first) {}

    /// Waits for a usable hand at rest. A second placement needs a lift first. `invitation` stands in for
    /// place_hand.
    imaging::Placement steady_hand(imaging::Hint invitation = imaging::Hint::place_hand);
    /// The same, as the matcher sees it: from its view in a record.
    Sample sample(const imaging::ReaderOptions& reader, imaging::Hint invitation = imaging::Hint::place_hand);

    /// These go with every report from now on.
    void add_to_progress(json::object fields) { fields_ = std::move(fields); }
    /// Call it before changing the store. The deadline no longer holds, so a client is not told of a timeout
    /// for something that was saved.
    void commit();

private:
    void await_lift();
    void invite(drivers::Prompt prompt, imaging::Hint hint);
    void tell(imaging::Hint hint, const imaging::Outline& outline, cv::Size frame);
    cv::Mat next_frame();

    drivers::Camera* camera_;
    Loan* loan_;
    Options options_;
    Report report_;
    json::object fields_;
    std::optional<imaging::Hint> told_;
    bool hand_is_down_;
};

}  // namespace handspan::daemon
