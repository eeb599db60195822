#pragma once

#include <optional>
#include <variant>

#include "imaging/calibration/calibrated_reader.h"
#include "imaging/hint.h"
#include "imaging/pipeline/confidence.h"
#include "imaging/pipeline/quality.h"
#include "imaging/segment/observer.h"
#include "proto/record/skin_pattern.h"

namespace handspan::imaging {

/// The camera geometry that a record states. It is known only for a calibrated reader.
struct Optics {
    float ppcm = 0;
    double distortion_percent = 0;  ///< The distortion that remains after correction.
    Vec below_camera;  ///< The point below the camera, in record pixels, before the pose is applied.
    double camera_height_mm = 0;
};

/// A usable hand in a frame.
struct Placement {
    cv::Size frame_size;
    HandShape shape;  ///< In the frame's pixels.
    NormalisedHand normalised;
    Quality quality;
    std::optional<Optics> optics;
    std::optional<SideView> side;
    std::optional<proto::SkinPattern> skin_pattern;
    /// Whether the colour channels could not have improved the result.
    bool brightness_suffices = false;
    bool has_bands = false;             ///< Of a flickering lamp. Only a search takes them out.
    std::array<EdgeEvidence, 5> edges;  ///< What the last search found, and follow() expects.
    cv::Mat frame;  ///< The source frame. analyse() leaves it empty for the caller to set.
};

/// A frame without a usable hand.
struct Refusal {
    Hint hint;
    Outline outline;  ///< The outline of the hand or hand-like region, if one was found.
    Fingers fingers;  ///< The fingers that the hint is about, if it is about any.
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

enum class SkinPatternUse : std::uint8_t {
    none,
    if_visible,
    required,  ///< A hand that shows no pattern gets the hint show_skin.
};

struct Conditions {
    Fingers usable = five_fingers;  ///< The fingers that the hand must show.
    /// Ignored for a frame whose size differs from the calibrated one.
    const CalibratedReader* reader = nullptr;
    SkinPatternUse skin_pattern = SkinPatternUse::none;
    bool refuses_doubtful = true;  ///< Only the training of the confidence needs the hands that it refuses.
};

/// Finds, measures and normalises the hand in an 8-bit grey or BGR frame.
Analysis analyse(const cv::Mat& frame, const Conditions& conditions = {});
Analysis analyse(const cv::Mat& frame, const Conditions& conditions, Observer& observer);

/// Follows a resting hand from the frame before, in a fraction of the time that analyse() takes. Returns
/// nothing if the hand has moved, or if anything else is in doubt. It looks only at the fingers, and so
/// notices no second hand.
std::optional<Placement> follow(const cv::Mat& frame, const Placement& before, const Conditions& conditions);

/// Whether the skin of a hand that was found in `frame` shows that it is a palm.
bool shows_palm(const cv::Mat& frame, const Placement& placement);

/// The only pixels of the frame that follow() depends on.
cv::Rect followed_part(const Placement& before, const Conditions& conditions);

}  // namespace handspan::imaging
