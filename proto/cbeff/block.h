#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "base/bytes.h"
#include "proto/violation.h"

// What the TLV and the XML format of CBEFF (ISO/IEC 19785-3) have in common.
namespace handspan::proto {

enum class Wrapper : std::uint8_t { none, tlv, xml };

constexpr const char* name_of(Wrapper wrapper) {
    return std::array{"none", "tlv", "xml"}.at(static_cast<std::size_t>(wrapper));
}

/// An organisation's number in the CBEFF registry, and a type number that the organisation assigns.
struct RegistryId {
    std::uint16_t owner = 0;
    std::uint16_t type = 0;
    bool operator==(const RegistryId&) const = default;
};

struct Validity {
    std::chrono::sys_days from;
    std::chrono::sys_days until;
    bool operator==(const Validity&) const = default;
};

/// A header field that CbeffHeader has no member for. It is kept as it was read, and is written again only in
/// the format that it came from. With the origin `none`, it is never written again.
struct ForeignField {
    Wrapper origin = Wrapper::none;
    std::string path;  ///< Such as "A1/90" or "BDBInfo/Purpose".
    Bytes content;
    bool operator==(const ForeignField&) const = default;
};

constexpr std::uint32_t hand_geometry_type = 0x40;
constexpr std::uint32_t vein_type = 0x040000;

/// The header of one block. The biometric type and the subtype use the codes of the TLV format.
struct CbeffHeader {
    std::optional<std::uint32_t> biometric_type;
    std::optional<std::uint8_t> subtype;
    std::optional<std::chrono::sys_seconds> created;
    std::optional<std::string> creator;
    std::optional<Validity> validity;
    std::optional<RegistryId> product;
    RegistryId format;       ///< The owner is 0 if the XML omits it or gives it as text.
    std::string vein_site;   ///< Palm or BackOfHand. Only XML has this part of the subtype.
    bool encrypted = false;  ///< Only XML has this field.
    std::vector<ForeignField> foreign;
    bool operator==(const CbeffHeader&) const = default;
};

struct CbeffBlock {
    CbeffHeader header;
    Bytes data;
    std::size_t data_offset = 0;  ///< Where the data starts in the file that was read.
};

constexpr std::size_t max_cbeff_blocks = 127;

/// Throws std::invalid_argument unless one CBEFF group can hold the blocks.
inline void check_block_count(const std::vector<CbeffBlock>& blocks) {
    if (blocks.empty() || blocks.size() > max_cbeff_blocks) {
        throw std::invalid_argument("a CBEFF group holds 1 to 127 blocks");
    }
}

}  // namespace handspan::proto
