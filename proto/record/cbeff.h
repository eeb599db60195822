#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "proto/bytes.h"
#include "proto/record/violation.h"

// The TLV patron format of CBEFF (ISO/IEC 19785-3).
namespace handspan::proto {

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

struct CbeffHeader {
    std::optional<std::uint32_t> biometric_type;
    std::optional<std::uint8_t> subtype;
    std::optional<std::chrono::sys_seconds> created;
    std::optional<std::string> creator;
    std::optional<Validity> validity;
    std::optional<RegistryId> product;
    RegistryId format;
    bool operator==(const CbeffHeader&) const = default;
};

struct CbeffBlock {
    CbeffHeader header;
    Bytes data;
    std::size_t data_offset = 0;  ///< In the file that it was read from.
};

constexpr std::size_t max_cbeff_blocks = 127;

bool is_cbeff_tlv(ByteSpan file);

/// Always writes the group and its count, and each header before its block, as other readers require.
Bytes write_cbeff_tlv(const std::vector<CbeffBlock>& blocks);

/// Reads a group or a lone template, as far as it can be read.
std::vector<CbeffBlock> read_cbeff_tlv(ByteSpan file, Violations& violations);

}  // namespace handspan::proto
