#pragma once

#include <array>
#include <chrono>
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

/// A number from the CBEFF registry and a type that its owner assigns.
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

/// A field that only one of the formats can hold as it is. That format's writer puts it back.
struct ForeignField {
    Wrapper home = Wrapper::none;
    std::string path;  ///< Such as "A1/90" or "BDBInfo/Purpose".
    Bytes content;
    bool operator==(const ForeignField&) const = default;
};

constexpr std::uint32_t hand_geometry_type = 0x40;
constexpr std::uint32_t vein_type = 0x040000;

/// Types and subtypes are the TLV format's codes.
struct CbeffHeader {
    std::optional<std::uint32_t> biometric_type;
    std::optional<std::uint8_t> subtype;
    std::optional<std::chrono::sys_seconds> created;
    std::optional<std::string> creator;
    std::optional<Validity> validity;
    std::optional<RegistryId> product;
    RegistryId format;       ///< The owner is 0 where XML gives a word, or nothing.
    std::string vein_site;   ///< The part of a vein's subtype that only XML states: Palm or BackOfHand.
    bool encrypted = false;  ///< Only XML states it.
    std::vector<ForeignField> foreign;
    bool operator==(const CbeffHeader&) const = default;
};

struct CbeffBlock {
    CbeffHeader header;
    Bytes data;
    std::size_t data_offset = 0;  ///< In the file that it was read from.
};

constexpr std::size_t max_cbeff_blocks = 127;

/// Throws std::invalid_argument.
inline void check_block_count(const std::vector<CbeffBlock>& blocks) {
    if (blocks.empty() || blocks.size() > max_cbeff_blocks) {
        throw std::invalid_argument("a CBEFF group holds 1 to 127 blocks");
    }
}

}  // namespace handspan::proto
