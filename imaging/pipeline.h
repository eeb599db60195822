#pragma once

#include <optional>
#include <variant>

#include "imaging/hint.h"
#include "imaging/normalise.h"
#include "imaging/observer.h"
#include "imaging/quality.h"
#include "proto/record/hand_record.h"

namespace handspan::imaging {

/// A usable hand in a frame.
struct Placement {
    cv::Size frame_size;
    HandShape shape;
    NormalHand normal;
    Quality quality;
};

struct Refusal {
    Hint hint;
    Outline outline;  ///< Of what was seen, if anything.
};

using Analysis = std::variant<Placement, Refusal>;

/// Takes an 8-bit grey or BGR frame.
Analysis analyse(const cv::Mat& frame);
Analysis analyse(const cv::Mat& frame, Observer& observer);

constexpr double min_ppcm = 1;
constexpr double max_ppcm = 10000;

/// What the pixels cannot tell about a reader.
struct ReaderOptions {
    proto::ViewSide side = proto::ViewSide::back;
    std::optional<double> ppcm;
    proto::Technology technology = proto::Technology::unspecified;
};

proto::View view_of(const Placement& placement, const ReaderOptions& reader, proto::ChainCode code);

}  // namespace handspan::imaging
