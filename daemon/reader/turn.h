#pragma once

#include <functional>

#include "daemon/reader/lookout.h"
#include "imaging/records/views.h"
#include "matching/record_templates.h"

namespace handspan::daemon {

/// One call's use of the camera, on the imaging thread. It reports each change of advice and, if asked, each
/// frame's outline or a small picture.
class Turn {
public:
    using Report = std::function<void(json::object progress)>;

    struct Options {
        imaging::ReaderOptions reader;
        int steady_frames = 2;
        bool with_outline = false;
        bool with_picture = false;
        bool lift_first = false;
        bool keeps_frame = false;  ///< In the placement.
        bool calibrates = false;
    };

    Turn(drivers::Camera& camera, const Calibrations& calibrations, Loan& loan, Options options,
         Report report)
        : camera_(&camera),
          loan_(&loan),
          lookout_(camera, calibrations, loan),
          options_(options),
          report_(std::move(report)),
          hand_is_down_(options.lift_first) {}

    /// Waits for a usable hand at rest. A second placement needs a lift first. `invitation` stands in for
    /// place_hand.
    imaging::Placement steady_hand(imaging::Hint invitation = imaging::Hint::place_hand);
    /// The same, as the matcher sees it: from its views in a record.
    matching::Sample sample(imaging::Hint invitation = imaging::Hint::place_hand);

    [[nodiscard]] const imaging::ReaderOptions& reader() const { return options_.reader; }
    /// From now on, the hand need not show these.
    void excuse(imaging::Fingers fingers) { options_.reader.impaired |= fingers; }

    [[nodiscard]] drivers::Camera& camera() const { return *camera_; }
    cv::Mat next_frame() { return lookout_.next_frame(); }
    Lookout::Sight look() { return lookout_.look(reader().usable()); }
    [[nodiscard]] Calibrations::Standing calibration() const { return lookout_.calibration(); }

    /// These go with every report from now on.
    void add_to_progress(json::object fields) { fields_ = std::move(fields); }
    /// Reports `progress`, unless the client has seen the like.
    void show(json::object progress, const cv::Mat& frame = {}, const imaging::Outline& outline = {});
    /// `progress` with the outline and the picture that the client asked for.
    [[nodiscard]] json::object illustrated(json::object progress, const cv::Mat& frame,
                                           const imaging::Outline& outline) const;
    /// Call it before changing the store. The deadline no longer holds, so a client is not told of a timeout
    /// for something that was saved.
    void commit();

private:
    /// As show(), but builds no message for a frame that changes nothing.
    void advise(imaging::Hint hint, imaging::Fingers off_pegs, const cv::Mat& frame,
                const imaging::Outline& outline);
    [[nodiscard]] bool illustration_is_due() const;
    void await_lift();
    void invite(drivers::Prompt prompt, imaging::Hint hint);

    drivers::Camera* camera_;
    Loan* loan_;
    Lookout lookout_;
    Options options_;
    Report report_;
    json::object fields_;
    json::object told_;
    std::optional<std::pair<imaging::Hint, imaging::Fingers>> advised_;
    std::chrono::steady_clock::time_point next_picture_;
    bool hand_is_down_;
};

}  // namespace handspan::daemon
