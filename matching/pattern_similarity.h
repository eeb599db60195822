#pragma once

#include "proto/record/skin_pattern.h"

namespace handspan::matching {

/// How much better two skin patterns agree at their best shift than at the others. Each tile may move a
/// little on its own, which absorbs a turn, a change of scale and a cupped palm. The unit makes the
/// similarities of different hands vary by about 3, so that a ScoreScale can treat them as it does
/// log-likelihood ratios.
float pattern_similarity(const proto::SkinPattern& a, const proto::SkinPattern& b);

}  // namespace handspan::matching
