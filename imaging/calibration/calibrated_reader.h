#pragma once

#include "imaging/calibration/platen/background_model.h"
#include "imaging/calibration/platen/place_table.h"
#include "imaging/shape/normalise.h"

namespace handspan::imaging {

/// What the steps of a calibration saw. All else is worked out from it, so a step can be repeated alone.
struct Observations {
    std::optional<LensFit> lens;
    std::optional<FlatBoard> flat;
    cv::Mat background;
};

/// Of an outline in a frame, the same seen from straight above.
struct TrueHand {
    HandShape shape;          ///< In pixels of the record, from the optical axis.
    std::optional<Vec> axis;  ///< Where the platen fixes it.
    PegFaults peg_faults;
};

/// A reader whose geometry is known.
class CalibratedReader {
public:
    /// `background` may be empty. Throws CalibrationError.
    CalibratedReader(const Lens& lens, const FlatBoard& flat, const cv::Mat& background,
                     const Fittings& fittings);

    [[nodiscard]] const Platen& platen() const { return platen_; }
    [[nodiscard]] const Fittings& fittings() const { return fittings_; }
    [[nodiscard]] const cv::Mat& background() const { return background_; }
    [[nodiscard]] const std::optional<Mirror>& mirror() const { return mirror_; }
    /// Without its pictures.
    [[nodiscard]] const std::optional<EmptyPlaten>& empty() const { return empty_; }
    /// The whole number that records state.
    [[nodiscard]] float ppcm() const;

    [[nodiscard]] const BackgroundModel& background_model() const { return background_model_; }
    [[nodiscard]] TrueHand rectified(const HandShape& seen) const;
    /// Nothing without a mirror, or if it does not show the whole hand from the side.
    [[nodiscard]] std::optional<SideView> side_view(const cv::Mat& frame, const NormalHand& top) const;

private:
    Platen platen_;
    PlaceTable places_;
    Fittings fittings_;
    cv::Mat background_;
    std::optional<Mirror> mirror_;
    std::optional<EmptyPlaten> empty_;
    BackgroundModel background_model_;
};

}  // namespace handspan::imaging
