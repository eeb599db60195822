#pragma once

#include <array>
#include <optional>
#include <span>

#include "imaging/shape/hand.h"
#include "proto/record/hand_record.h"

namespace handspan::matching {

using namespace imaging;

/// Raise it whenever a template's layout or meaning changes. Stored ones are then made anew from their
/// records.
constexpr int template_version = 2;

/// What the matcher keeps of one hand. The thumb is left out, because it rolls. Lengths are in hundredths of
/// a millimetre, on a hand that is scaled to the standard size, so that all but `size` is shape.
struct HandTemplate {
    static constexpr std::size_t fingers = 4;
    static constexpr std::size_t stations = 16;
    static constexpr std::size_t kinds = 1 << fingers;
    using Length = std::int16_t;
    using Profile = std::array<Length, stations>;

    Length left = 0;       ///< 1 for a left hand.
    Length left_out = 0;   ///< The bits of the fingers that were not measured. What depends on them is 0.
    Length thickness = 0;  ///< The mean height in a side view; 0 without one.
    Length has_size = 0;   ///< 0 if the record's resolution is unknown.
    Length size = 0;       ///< A logarithm: near the standard size, a step is 0.01 mm of the middle finger.
    Length web_depth = 0;  ///< Of the middle web, above the line through the two beside it.
    std::array<Length, 2> inner_lengths{};
    std::array<Length, 2> outer_lengths{};
    std::array<Length, fingers - 1> knuckle_gaps{};
    std::array<Length, fingers> widths{};
    /// From the tip down, less the finger's mean.
    std::array<Profile, fingers> width_profiles{};
    /// Each side of each finger, against its own best straight line.
    std::array<Profile, 2 * fingers> contours{};

    [[nodiscard]] proto::Hand hand() const { return left != 0 ? proto::Hand::left : proto::Hand::right; }
    [[nodiscard]] Fingers unmeasured() const { return static_cast<unsigned>(left_out); }
    /// Only templates of the same kind can be compared. 0 is a whole hand.
    [[nodiscard]] std::size_t kind() const { return unmeasured().to_ulong() >> 1; }
    bool operator==(const HandTemplate&) const = default;
};

/// A template is nothing but lengths, so it can be averaged and stored as a row of them.
using TemplateRow = std::array<HandTemplate::Length, sizeof(HandTemplate) / sizeof(HandTemplate::Length)>;

/// `mm_per_unit` is empty where the scale is unknown.
HandTemplate template_of(const HandShape& shape, proto::Hand hand, std::optional<double> mm_per_unit);

/// Adds the thickness. `side` is a side view's edge in millimetres, with y down and the fingers to the left.
/// A template without a size or with fingers left out gets none, and nor does a view that ends early.
void add_thickness(HandTemplate& hand, const Outline& side);

/// One for several placements of a hand. There must be at least one.
HandTemplate combined(std::span<const HandTemplate> placements);

}  // namespace handspan::matching
