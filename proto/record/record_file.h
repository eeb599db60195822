#pragma once

#include <optional>
#include <vector>

#include "proto/record/cbeff.h"
#include "proto/record/hand_record.h"

// A record as it is stored or sent: bare, or in a CBEFF wrapper (5.3).
namespace handspan::proto {

constexpr RegistryId hand_geometry_format = {0x0101, 0x0018};

/// Above the largest record: 255 views of 65,535 bytes.
constexpr std::size_t max_record_file_size = std::size_t{17} << 20;

enum class Wrapper : std::uint8_t { none, tlv };

struct Provenance {
    std::optional<std::chrono::sys_seconds> created;
    std::optional<RegistryId> product;  ///< Required when a view has extended data (7.2.21).
};

Bytes write_record_file(const HandRecord& record, Wrapper wrapper, const Provenance& provenance = {});

struct RecordFile {
    struct Block {
        std::optional<CbeffHeader> header;
        std::optional<HandRecord> hand;  ///< Empty for a block of another format.
        Bytes data;
    };
    Wrapper wrapper = Wrapper::none;
    std::vector<Block> blocks;
    Violations violations;  ///< In file order.
};

/// Returns nothing if the bytes are no kind of record that we know.
std::optional<RecordFile> read_record_file(ByteSpan file);

/// A conforming file in another wrapper, or untouched if it has that one. Without a wrapper, it is the views
/// of all hand blocks. Throws std::invalid_argument if the result would not conform.
Bytes rewrapped(const Bytes& file, Wrapper wrapper);

}  // namespace handspan::proto
