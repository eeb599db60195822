#pragma once

#include <array>
#include <optional>

#include "base/bytes.h"
#include "proto/cbeff/block.h"
#include "proto/record/hand_record.h"

// Handspan's own extended data of a view (7.2.21). docs/records.md specifies it.
namespace handspan::proto {

/// The direction of the skin's lines in each cell of a square grid below the fingers. Rows run from the
/// fingers to the wrist, and columns from the thumb's side to the little finger's.
class SkinPattern {
public:
    static constexpr int side = 48;
    static constexpr int cell_count = side * side;
    /// A cell's value counts steps of 15 degrees. 0 is a line down the hand, and 3 one from the grid's top
    /// right to its bottom left.
    static constexpr std::uint8_t directions = 12;
    /// The value of a cell that shows no skin.
    static constexpr std::uint8_t masked = 15;

    /// Two cells in each byte, the first in the high half.
    using Packed = std::array<std::uint8_t, cell_count / 2>;

    SkinPattern() { packed_.fill(masked << 4 | masked); }
    /// Returns nothing unless the bytes are as many as Packed has, and each cell's value is legal.
    static std::optional<SkinPattern> unpack(ByteSpan bytes);

    [[nodiscard]] std::uint8_t at(int row, int column) const {
        return packed_[(row * side + column) / 2] >> shift_of(column) & 15;
    }
    void set(int row, int column, std::uint8_t value);

    /// The share of the cells that are not masked.
    [[nodiscard]] double visible_share() const;
    [[nodiscard]] const Packed& packed() const { return packed_; }

    bool operator==(const SkinPattern&) const = default;

private:
    static int shift_of(int column) { return column % 2 == 0 ? 4 : 0; }

    Packed packed_{};
};

constexpr std::uint8_t skin_pattern_version = 1;

/// Clause 7.2.21 wants the wrapper to name the product that wrote extended data. Handspan has no registered
/// owner, so this stands in unless a site names its own.
constexpr RegistryId unregistered_product = {0xFFFE, 0x0001};

Bytes extended_data_of(const SkinPattern& pattern);

enum class ExtendedDataKind : std::uint8_t {
    none,
    foreign,  ///< Anything without our identifier and a correct checksum.
    skin_pattern,
    later_skin_pattern,  ///< Ours, but of a version that this program does not know.
};

ExtendedDataKind kind_of_extended_data(ByteSpan data);

/// Whether the view's extended data is a skin pattern of any version.
inline bool has_skin_pattern(const View& view) {
    const ExtendedDataKind kind = kind_of_extended_data(view.extended_data);
    return kind == ExtendedDataKind::skin_pattern || kind == ExtendedDataKind::later_skin_pattern;
}

/// The data must be a skin pattern of some version.
int skin_pattern_version_in(ByteSpan extended_data);

/// Returns nothing unless the data is of the kind `skin_pattern`.
std::optional<SkinPattern> skin_pattern_in(ByteSpan extended_data);

}  // namespace handspan::proto
