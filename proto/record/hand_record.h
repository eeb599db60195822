#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "base/bytes.h"
#include "proto/chain/chain_code.h"
#include "proto/violation.h"

// The hand geometry silhouette record of ISO/IEC 19794-10:2007. Numbers in brackets are its clauses.
namespace handspan::proto {

constexpr std::size_t general_header_size = 15;
constexpr std::size_t view_header_size = 25;
constexpr std::size_t max_view_size = 65535;
constexpr std::size_t max_views = 255;
constexpr std::array<std::uint8_t, 4> hand_format_identifier = {'H', 'N', 'D', 0};
constexpr std::array<std::uint8_t, 4> hand_format_version = {'0', '1', '0', 0};

enum class Hand : std::uint8_t { right = 0, left = 1 };
enum class ViewSide : std::uint8_t { palm = 0, back = 1, thumb = 2, little_finger = 3 };
enum class Technology : std::uint8_t { unspecified = 0, optical_camera = 1, linear_array = 2 };

constexpr const char* name_of(Hand hand) {
    return hand == Hand::left ? "left" : "right";
}

constexpr const char* name_of(ViewSide side) {
    return std::array{"palm", "back", "thumb", "little_finger"}.at(static_cast<std::size_t>(side));
}

/// Bits 4 to 0 are thumb, index, middle, ring and little finger (7.2.3, 7.2.4).
constexpr std::uint8_t all_fingers = 0x1F;

/// A distance in millimetres. It is empty if unknown, and infinite if beyond the range of its field.
using Distance = std::optional<double>;

/// +x is left and +y is up, from where the optical axis meets the platen (6.5).
struct Position {
    Distance x_mm;
    Distance y_mm;
    Distance z_mm;
    bool operator==(const Position&) const = default;
};

struct View {
    std::uint8_t index = 0;
    ViewSide side = ViewSide::back;
    Hand hand = Hand::right;
    std::uint8_t imaged_fingers = all_fingers;
    std::uint8_t impaired_fingers = 0;
    bool impaired_hand = false;
    std::uint8_t resolution_ppcm = 0;  ///< 0 is unknown.
    std::optional<double> distortion_percent;
    int quality = 0;  ///< 0 to 100; -1 is not set and -2 not supported.
    Position camera;
    Position target;
    Distance start_x_mm;
    Distance start_y_mm;
    ChainCode chain_code = ChainCode::eight_way;
    Technology technology = Technology::unspecified;
    std::vector<Point> silhouette;  ///< Starts and ends at one point, which is (0, 0) after reading.
    Bytes extended_data;
    bool operator==(const View&) const = default;
};

struct HandRecord {
    std::vector<View> views;
    bool operator==(const HandRecord&) const = default;
};

/// Throws std::invalid_argument, naming the clause, rather than write a record that does not conform.
Bytes write_hand_record(const HandRecord& record);

/// Reads as much of a damaged record as possible, and appends every violation to `violations`.
HandRecord read_hand_record(ByteSpan bytes, Violations& violations);

}  // namespace handspan::proto
