#pragma once

#include <optional>
#include <variant>

#include "imaging/calibration/calibrated_reader.h"
#include "imaging/hint.h"
#include "imaging/pipeline/quality.h"
#include "imaging/segment/observer.h"

namespace handspan::imaging {

/// What a calibration knows of the way in which a hand was seen.
struct Optics {
    float ppcm = 0;
    double distortion_percent = 0;  ///< What is left.
    Vec below_camera;               ///< In the units of the hand, before its pose.
    double camera_height_mm = 0;
};

/// A usable hand in a frame.
struct Placement {
    cv::Size frame_size;
    HandShape shape;  ///< In the frame's pixels.
    NormalHand normal;
    Quality quality;
    std::optional<Optics> optics;
    std::optional<SideView> side;
    bool brightness_suffices = false;  ///< Whether colour could tell no more.
    cv::Mat frame;                     ///< Empty, unless the caller puts it here.
};

struct Refusal {
    Hint hint;
    Outline outline;  ///< Of what was seen, if anything.
    Fingers off_pegs;
    bool brightness_suffices = false;
};

using Analysis = std::variant<Placement, Refusal>;

inline const Outline& outline_in(const Analysis& analysis) {
    const auto* refusal = std::get_if<Refusal>(&analysis);
    return refusal != nullptr ? refusal->outline : std::get<Placement>(analysis).shape.outline;
}

inline bool brightness_suffices(const Analysis& analysis) {
    return std::visit([](const auto& result) { return result.brightness_suffices; }, analysis);
}

inline bool shows_no_hand(const Analysis& analysis) {
    const auto* refusal = std::get_if<Refusal>(&analysis);
    return refusal != nullptr && shows_no_hand(refusal->hint);
}

struct Conditions {
    Fingers sound = five_fingers;              ///< Those that the hand must show.
    const CalibratedReader* reader = nullptr;  ///< It does not count for a frame of another size.
};

/// Takes an 8-bit grey or BGR frame.
Analysis analyse(const cv::Mat& frame, const Conditions& conditions = {});
Analysis analyse(const cv::Mat& frame, const Conditions& conditions, Observer& observer);

}  // namespace handspan::imaging
