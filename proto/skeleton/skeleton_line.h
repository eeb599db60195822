#pragma once

#include <array>
#include <climits>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "base/bytes.h"
#include "proto/violation.h"

// The minutiae (6.1) and the skeleton lines (6.2.1) of ISO/IEC 19794-8:2006, without the record around them.
// docs/conformance.md says what is missing, and where we had to interpret.
namespace handspan::proto {

/// The fields' widths in bits. In a record, its header would give them.
struct SkeletonWidths {
    /// 6.1.4 demands at least 16 directions. The other limits are ours.
    static constexpr int min_direction = 4;
    static constexpr int max_direction = 16;
    static constexpr int min_coordinate = 1;
    static constexpr int max_coordinate = 24;
    static constexpr int min_change = 2;
    static constexpr int max_change = 16;

    int direction = 0;
    int coordinate = 0;
    int change = 0;
};

constexpr std::size_t max_skeleton_data_size = std::size_t{256} << 10;

/// The values are the codes of 6.1.1.
enum class MinutiaType : std::uint8_t {
    virtual_ending,
    ridge_ending,
    ridge_bifurcation,
    virtual_continuation
};

constexpr const char* name_of(MinutiaType type) {
    return std::array{"virtual_ending", "ridge_ending", "ridge_bifurcation", "virtual_continuation"}.at(
        static_cast<std::size_t>(type));
}

constexpr bool is_real(MinutiaType type) {
    return type == MinutiaType::ridge_ending || type == MinutiaType::ridge_bifurcation;
}

struct Minutia {
    MinutiaType type = MinutiaType::ridge_ending;
    /// Counter-clockwise from the x axis. A whole turn is 2 to the power of the field's width (6.1.3).
    std::uint32_t direction = 0;
    std::uint32_t x = 0;
    std::uint32_t y = 0;
    bool operator==(const Minutia&) const = default;
};

/// The direction element that changes between normal and high resolution. Any other is a change of direction.
constexpr int resolution_switch = INT_MIN;

/// The part of a line from one minutia to the next.
struct SkeletonSegment {
    Minutia start;
    std::vector<int> elements;  ///< At most 255.
    bool operator==(const SkeletonSegment&) const = default;
};

struct SkeletonLine {
    /// There is at least one, and each after the first starts at a virtual continuation.
    std::vector<SkeletonSegment> segments;
    /// A real minutia, or empty if the line has a virtual ending.
    std::optional<Minutia> end;
    /// For a virtual ending: the quarter of the last element in which it lies, 0 to 3. Otherwise 0.
    std::uint32_t end_quarter = 0;
    bool operator==(const SkeletonLine&) const = default;

    /// 6.2.2 wants such a line coded from its other end, if that is possible.
    [[nodiscard]] bool has_real_minutia_only_at_end() const {
        return end && !is_real(segments.at(0).start.type);
    }
};

struct SkeletonData {
    /// A line that is cut short is left out.
    std::vector<SkeletonLine> lines;
    std::vector<std::size_t> offsets;  ///< Of each line's first byte.
    Violations violations;
};

/// Throws std::invalid_argument for widths or data beyond the limits above.
SkeletonData read_skeleton_lines(ByteSpan data, SkeletonWidths widths);

/// Throws std::invalid_argument for widths beyond the limits, and for a line that they cannot code.
Bytes write_skeleton_lines(const std::vector<SkeletonLine>& lines, SkeletonWidths widths);

}  // namespace handspan::proto
