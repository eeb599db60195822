#pragma once

#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "matching/hand_template.h"
#include "matching/labels.h"
#include "matching/training/augmentation.h"

namespace handspan::matching {

/// Each kind of change, and the share of genuine pairs that are taken to differ by it.
constexpr std::array<std::pair<Change, double>, 4> change_shares = {
    {{Change::nails, 0.1}, {Change::ring, 0.05}, {Change::bent_fingers, 0.05}, {Change::spread, 0.05}}};

struct TrainingSample {
    Labels labels;
    HandTemplate hand;
    std::vector<HandTemplate> augmented;  ///< The same outline after each kind of Change.
};

/// Returns nothing unless the view is a top view with all four long fingers.
std::optional<TrainingSample> training_sample_of(const proto::View& view, const Labels& labels);

}  // namespace handspan::matching
