#pragma once

#include <opencv2/core/mat.hpp>
#include <variant>

#include "imaging/pipeline/pipeline.h"
#include "imaging/records/views.h"
#include "imaging/segment/observer.h"
#include "proto/record/hand_record.h"

namespace handspan::matching {

struct EncodedHand {
    imaging::Placement placement;
    proto::View view;
};

/// Finds the hand in an image and makes its top view. A view that the matcher could not use is a refusal.
/// Unless `reader` states the side, the skin tells it.
std::variant<EncodedHand, imaging::Refusal> encode_hand(const cv::Mat& image,
                                                        const imaging::ReaderOptions& reader,
                                                        imaging::SkinPatternUse skin_pattern,
                                                        proto::ChainCode code = proto::ChainCode::eight_way,
                                                        imaging::Observer* observer = nullptr);

}  // namespace handspan::matching
