#include "matching/hand_encoder.h"

#include <utility>

#include "imaging/hint.h"
#include "matching/record_templates.h"

namespace handspan::matching {

std::variant<EncodedHand, imaging::Refusal> encode_hand(const cv::Mat& image,
                                                        const imaging::ReaderOptions& reader,
                                                        imaging::SkinPatternUse skin_pattern,
                                                        proto::ChainCode code, imaging::Observer* observer) {
    const imaging::Conditions conditions = {.usable = reader.usable(), .skin_pattern = skin_pattern};
    imaging::Analysis analysis =
        observer != nullptr ? analyse(image, conditions, *observer) : analyse(image, conditions);
    if (auto* refusal = std::get_if<imaging::Refusal>(&analysis)) {
        return std::move(*refusal);
    }
    auto& placement = std::get<imaging::Placement>(analysis);
    imaging::ReaderOptions seen = reader;
    if (!seen.side) {
        seen.side = shows_palm(image, placement) ? proto::ViewSide::palm : proto::ViewSide::back;
    }
    proto::View view = view_of(placement, seen, code);
    // The matcher finds the fingers again in the silhouette, where a narrow gap may have closed.
    if (!template_of(view)) {
        return imaging::Refusal{imaging::Hint::spread_fingers, std::move(placement.shape.outline)};
    }
    return EncodedHand{std::move(placement), std::move(view)};
}

}  // namespace handspan::matching
