#pragma once

#include <optional>
#include <variant>

#include "imaging/calibration/platen/background_model.h"
#include "imaging/calibration/platen/rectification_map.h"
#include "imaging/calibration/platen/reference_marks.h"
#include "imaging/hint.h"
#include "imaging/shape/normalise.h"

namespace handspan::imaging {

/// The raw measurements of each calibration step. Everything else is derived from them, so one step can be
/// repeated without the others.
struct Observations {
    std::optional<LensFit> lens;
    std::optional<FlatBoard> flat;
    cv::Mat background;
};

/// A hand with lens distortion and perspective removed, as if seen from straight above.
struct RectifiedHand {
    HandShape shape;          ///< In pixels of the record, with the origin on the optical axis.
    std::optional<Vec> axis;  ///< The direction of the fingers, if the platen's pegs define one.
    PegFaults peg_faults;
};

/// The geometry and the background of a reader, derived from its calibration.
class CalibratedReader {
public:
    /// `background` is a picture of the empty platen, or an empty matrix if none was taken. Throws
    /// CalibrationError.
    CalibratedReader(const Lens& lens, const FlatBoard& flat, const cv::Mat& background,
                     const Fittings& fittings);

    [[nodiscard]] const Platen& platen() const { return platen_; }
    [[nodiscard]] const Fittings& fittings() const { return fittings_; }
    [[nodiscard]] const cv::Mat& background() const { return background_; }
    [[nodiscard]] const std::optional<Mirror>& mirror() const { return mirror_; }
    /// The analysis of the empty platen, if there is a background. Its three images are released.
    [[nodiscard]] const std::optional<EmptyPlaten>& empty() const { return empty_; }
    /// The resolution of this reader's records, in whole pixels per cm.
    [[nodiscard]] float ppcm() const;

    [[nodiscard]] const BackgroundModel& background_model() const { return background_model_; }
    [[nodiscard]] const ReferenceMarks& reference_marks() const { return reference_marks_; }
    [[nodiscard]] RectifiedHand rectified(const HandShape& seen) const;
    /// The hand's profile in the reader's mirror, or the hint that says why the mirror does not show one.
    [[nodiscard]] std::variant<SideView, Hint> side_view(const cv::Mat& frame, const NormalisedHand& top,
                                                         const Mirror& mirror) const;

private:
    Platen platen_;
    RectificationMap rectification_;
    Fittings fittings_;
    cv::Mat background_;
    std::optional<Mirror> mirror_;
    std::optional<EmptyPlaten> empty_;
    BackgroundModel background_model_;
    ReferenceMarks reference_marks_;
};

}  // namespace handspan::imaging
