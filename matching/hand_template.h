#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "imaging/shape/fingers.h"
#include "proto/record/hand_record.h"
#include "proto/record/skin_pattern.h"

namespace handspan::matching {

/// Raise it whenever a template's layout or meaning changes. A store then extracts its templates again from
/// their records, and a model that was trained on the old features is refused.
constexpr int template_version = 3;

/// The features of a hand's outline. They do not depend on the model, so a new model needs no new templates.
/// The thumb is left out, because it rolls. Features that depend on an unmeasured finger are 0.
struct OutlineFeatures {
    /// A number without a unit, in steps of `feature_step`.
    using Feature = std::int16_t;
    static constexpr float feature_step = 1e-4F;

    /// The long fingers, from the index finger, and the webs between them.
    static constexpr std::size_t finger_count = 4;
    static constexpr std::size_t web_count = 3;
    static constexpr std::size_t width_terms = 13;
    static constexpr std::size_t midline_terms = 10;
    /// The cosine series of a finger's width and then of its midline, along the finger's own axis.
    using FingerShape = std::array<Feature, width_terms + midline_terms>;

    Feature left = 0;       ///< 1 for a left hand.
    Feature left_out = 0;   ///< The bits of the fingers that were not measured.
    Feature has_size = 0;   ///< 0 if the record's resolution is unknown.
    Feature size = 0;       ///< The logarithm of the hand's size over that of a typical hand.
    Feature thickness = 0;  ///< The mean height in a side view over the hand's size; 0 without a side view.
    std::array<Feature, web_count> spreads{};  ///< The angles between neighbouring fingers, in radians.

    // The logarithms of lengths over the hand's size.
    std::array<Feature, 2 * web_count> heights{};  ///< Of the two fingertips above each web.
    std::array<Feature, finger_count> widths{};
    std::array<Feature, web_count>
        web_distances{};  ///< From each web to the next, and from the last to the first.

    std::array<FingerShape, finger_count> fingers{};

    [[nodiscard]] proto::Hand hand() const { return left != 0 ? proto::Hand::left : proto::Hand::right; }
    [[nodiscard]] imaging::Fingers unmeasured() const { return static_cast<unsigned>(left_out); }
    /// The unmeasured long fingers as bits, with the index finger in the lowest. It is 0 for a whole hand.
    [[nodiscard]] std::size_t finger_mask() const { return unmeasured().to_ulong() >> 1; }

    bool operator==(const OutlineFeatures&) const = default;
};

/// What the matcher keeps of one hand.
struct HandTemplate : OutlineFeatures {
    /// Null unless the record has one. It is shared, because it is five times the size of the rest.
    std::shared_ptr<const proto::SkinPattern> skin_pattern;

    bool operator==(const HandTemplate& other) const;
};

constexpr std::size_t finger_masks = 1 << HandTemplate::finger_count;

/// The fingers that a finger mask leaves out.
inline imaging::Fingers fingers_in_mask(std::size_t mask) {
    return mask << 1;
}

constexpr bool has_finger(std::size_t mask, std::size_t finger) {
    return (mask >> finger & 1) == 0;
}

constexpr bool has_web(std::size_t mask, std::size_t web) {
    return has_finger(mask, web) && has_finger(mask, web + 1);
}

/// Whether a finger mask leaves the two fingers that a comparison needs.
inline bool is_comparable(std::size_t mask) {
    return imaging::are_enough(~fingers_in_mask(mask));
}

/// The outline's features are all of one type, so they can be averaged and stored as a row.
using TemplateRow =
    std::array<HandTemplate::Feature, sizeof(OutlineFeatures) / sizeof(HandTemplate::Feature)>;

inline TemplateRow row_of(const OutlineFeatures& features) {
    return std::bit_cast<TemplateRow>(features);
}

/// The result has no skin pattern.
inline HandTemplate template_from(const TemplateRow& row) {
    return {std::bit_cast<OutlineFeatures>(row)};
}

/// One template for each hand that a record shows: one or two.
using Templates = std::vector<HandTemplate>;

/// One template for several placements of a hand. There must be at least one, and all must have the same
/// finger mask. It has the skin pattern that is most like the others.
HandTemplate combined(std::span<const HandTemplate> placements);

/// The fingers that any of the templates leaves out.
imaging::Fingers unmeasured_in(const Templates& hands);

}  // namespace handspan::matching
