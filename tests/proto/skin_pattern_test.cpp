#include "proto/record/skin_pattern.h"

#include <gmock/gmock.h>

#include <boost/crc.hpp>

namespace handspan::proto {
namespace {

Bytes with_checksum(Bytes data) {
    boost::crc_32_type crc;
    crc.process_bytes(data.data(), data.size());
    append_big_endian(data, crc.checksum(), 4);
    return data;
}

/// Laid out from the manual: the first row starts with the directions 3 and 11, and all else is masked.
Bytes pattern_by_the_manual() {
    Bytes data = {'H', 'S', 'S', 'P', 1, 48, 48, 12, 0x3B};
    data.resize(8 + 1152, 0xFF);
    return data;
}

TEST(SkinPatternFormat, IsWrittenAndReadAsSpecified) {
    SkinPattern pattern;
    pattern.set(0, 0, 3);
    pattern.set(0, 1, 11);
    const Bytes data = with_checksum(pattern_by_the_manual());
    EXPECT_EQ(extended_data_of(pattern), data);
    EXPECT_EQ(skin_pattern_in(data), pattern);
    EXPECT_EQ(kind_of_extended_data(data), ExtendedDataKind::skin_pattern);
    EXPECT_LE(data.size(), 2048);
}

TEST(SkinPatternFormat, OtherDataIsNeverTakenForOurs) {
    const Bytes data = with_checksum(pattern_by_the_manual());
    for (std::size_t i = 0; i < data.size(); ++i) {
        Bytes changed = data;
        changed[i] ^= 0x10;
        EXPECT_EQ(kind_of_extended_data(changed), ExtendedDataKind::foreign) << i;
        EXPECT_FALSE(skin_pattern_in(ByteSpan(data).first(i))) << i;
    }
    Bytes illegal = pattern_by_the_manual();
    illegal[8] = 0xC0;
    EXPECT_FALSE(skin_pattern_in(with_checksum(illegal)));
    Bytes later = pattern_by_the_manual();
    later[4] = 2;
    EXPECT_EQ(kind_of_extended_data(with_checksum(later)), ExtendedDataKind::later_skin_pattern);
    EXPECT_EQ(kind_of_extended_data({}), ExtendedDataKind::none);
}

}  // namespace
}  // namespace handspan::proto
