#pragma once

#include "imaging/edge/finger_edges.h"
#include "imaging/hint.h"

namespace handspan::imaging {

struct FingerHint {
    Hint hint = Hint::place_hand;
    Fingers fingers;  ///< The fingers that the hint is about.
};

/// One reason why an outline may not match, where it is strongest. The thumb is not matched, so its own
/// faults do not count.
struct Doubt {
    float value = 0;  ///< Near 0 for an ordinary hand. Beyond that, it grows by 1 for each factor of e.
    FingerHint remedy;
    bool is_decisive = false;  ///< Whether it can refuse a hand by itself.
};

/// Weighs all that can be wrong with a traced hand, by the built-in model.
class Confidence {
public:
    explicit Confidence(const TracedHand& hand);

    [[nodiscard]] ConfidenceModel::Measures measures() const;
    /// The log odds that the outline matches another of the same hand.
    [[nodiscard]] float log_odds() const;
    [[nodiscard]] bool is_too_low() const;
    /// The hint that answers most of the doubts.
    [[nodiscard]] FingerHint remedy() const;

private:
    std::array<Doubt, ConfidenceModel::Measures::rows> doubts_;
};

}  // namespace handspan::imaging
