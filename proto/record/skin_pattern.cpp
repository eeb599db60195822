#include "proto/record/skin_pattern.h"

#include <algorithm>
#include <boost/crc.hpp>

namespace handspan::proto {
namespace {

constexpr std::array<std::uint8_t, 4> pattern_identifier = {'H', 'S', 'S', 'P'};
/// The identifier, the version, and the numbers of rows, columns and directions.
constexpr std::size_t pattern_header_size = 8;
constexpr int pattern_checksum_size = 4;

std::uint32_t crc32_of(ByteSpan bytes) {
    boost::crc_32_type crc;
    crc.process_bytes(bytes.data(), bytes.size());
    return crc.checksum();
}

Bytes pattern_header() {
    Bytes header(pattern_identifier.begin(), pattern_identifier.end());
    append(header, std::array<std::uint8_t, 4>{skin_pattern_version, SkinPattern::side, SkinPattern::side,
                                               SkinPattern::directions});
    return header;
}

bool is_our_extended_data(ByteSpan data) {
    return data.size() >= pattern_header_size + pattern_checksum_size &&
           starts_with(data, pattern_identifier) &&
           big_endian(data.last(pattern_checksum_size)) ==
               crc32_of(data.first(data.size() - pattern_checksum_size));
}

}  // namespace

std::optional<SkinPattern> SkinPattern::unpack(ByteSpan bytes) {
    const auto is_legal = [](int value) { return value < directions || value == masked; };
    SkinPattern pattern;
    if (bytes.size() != pattern.packed_.size() || !std::ranges::all_of(bytes, [&](std::uint8_t byte) {
            return is_legal(byte >> 4) && is_legal(byte & 15);
        })) {
        return std::nullopt;
    }
    std::ranges::copy(bytes, pattern.packed_.begin());
    return pattern;
}

void SkinPattern::set(int row, int column, std::uint8_t value) {
    std::uint8_t& byte = packed_.at((row * side + column) / 2);
    byte = static_cast<std::uint8_t>((byte & ~(15 << shift_of(column))) | value << shift_of(column));
}

double SkinPattern::visible_share() const {
    int visible = 0;
    for (const std::uint8_t byte : packed_) {
        visible += static_cast<int>(byte >> 4 != masked) + static_cast<int>((byte & 15) != masked);
    }
    return static_cast<double>(visible) / cell_count;
}

Bytes extended_data_of(const SkinPattern& pattern) {
    Bytes data = pattern_header();
    append(data, pattern.packed());
    append_big_endian(data, crc32_of(data), pattern_checksum_size);
    return data;
}

int skin_pattern_version_in(ByteSpan extended_data) {
    return extended_data[pattern_identifier.size()];
}

ExtendedDataKind kind_of_extended_data(ByteSpan data) {
    if (data.empty()) {
        return ExtendedDataKind::none;
    }
    if (skin_pattern_in(data)) {
        return ExtendedDataKind::skin_pattern;
    }
    return is_our_extended_data(data) && skin_pattern_version_in(data) > skin_pattern_version
               ? ExtendedDataKind::later_skin_pattern
               : ExtendedDataKind::foreign;
}

std::optional<SkinPattern> skin_pattern_in(ByteSpan extended_data) {
    if (!is_our_extended_data(extended_data) || !starts_with(extended_data, pattern_header())) {
        return std::nullopt;
    }
    return SkinPattern::unpack(extended_data.subspan(
        pattern_header_size, extended_data.size() - pattern_header_size - pattern_checksum_size));
}

}  // namespace handspan::proto
