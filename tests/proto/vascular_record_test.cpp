#include <algorithm>
#include <chrono>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

#include "tests/proto/files.h"

namespace handspan::proto {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

/// A record laid out byte by byte from Tables 1 to 3 of the 2007 edition.
Bytes record_of_2007() {
    return from_hex(
        "56495200 30313000 00000066"  // 0: VIR, 010, 102 bytes
        "1234 0002"                   // 12: device, images
        "00000000000000000000"        // 16: reserved
        "0004 00000028"               // 26: front of a finger, 40 bytes
        "0002 0002 000C"              // 32: width, height, depth
        "012A"                        // 38: left, index, transparency, flipped horizontally
        "4000 0001"                   // 40: a quarter turn, raw mono
        "81 01"                       // 44: near infrared and another light, plain background
        "0078 005A 03 04"             // 46: resolutions, aspect
        "000000000000"                // 52: reserved
        "0001 0100 0ABC 0FFF"         // 58: pixels
        "0001 00000024"               // 66: back of a hand, 36 bytes
        "0000 0000 0000 0000 0000"    // 72: compressed, and so all undefined
        "0005 00 00 0000 0000 0000 000000000000"
        "FFD8FFD9");
}

/// A record laid out byte by byte from Tables 1 to 3 of the 2011 edition. `length` is the image's length
/// field.
Bytes record_of_2011(const std::string& length = "00000038") {
    return from_hex(
        "56495200 30323000 00000059"    // 0: VIR, 020, 89 bytes
        "0001 00" +                     // 12: representations, no certification
        length +                        // 15
        "07E8 02 1D 00 3B 00 03E7"      // 19: 2024-02-29 00:59:00.999
        "01 0101 0007"                  // 28: a camera, its vendor and type
        "02 50 0101 0001 FF 0101 0002"  // 33: two quality blocks
        "0002 0002 0001 07"             // 44: palm, width, height, depth
        "0241"                          // 51: right, reflectance, flipped both ways
        "C000 0002 05 00"               // 53: three quarters, raw RGB, two lights
        "0032 0032 01 01"               // 59: resolutions, aspect
        "010203 7D7E7F"                 // 65: pixels
        "0000000E"                      // 71: extended data
        "0003 00000002 6869"            // 75: a comment
        "0100 00000000");               // 83: a vendor's own
}

VascularRecord conforming(const Bytes& bytes) {
    Violations violations;
    VascularRecord record = read_vascular_record(bytes, violations);
    for (const Violation& violation : violations) {
        ADD_FAILURE() << violation.clause << ": " << violation.message;
    }
    return record;
}

TEST(Vascular, ReadsAndWritesThe2007LayoutFieldByField) {
    const VascularRecord expected = {
        Edition::of_2007,
        {{.part = BodyPart::finger_front,
          .width = 2,
          .height = 2,
          .bits = 12,
          .hand = WhichHand::left,
          .finger = WhichFinger::index,
          .method = ImagingMethod::transparency,
          .flip = Flip::horizontal,
          .rotation = 16384,
          .format = ImageFormat::mono_raw,
          .illumination = light::near_infrared | light::other,
          .plain_background = true,
          .horizontal_ppcm = 120,
          .vertical_ppcm = 90,
          .aspect_y = 3,
          .aspect_x = 4,
          .data = from_hex("000101000ABC0FFF")},
         {.part = BodyPart::hand_back, .format = ImageFormat::mono_jpeg_ls, .data = from_hex("FFD8FFD9")}},
        0x1234};
    EXPECT_EQ(conforming(record_of_2007()), expected);
    EXPECT_EQ(write_vascular_record(expected), record_of_2007());
    EXPECT_EQ(format_name(parsed(record_of_2007()).blocks[0]), "ISO/IEC 19794-9:2007");
}

TEST(Vascular, ReadsAndWritesThe2011LayoutFieldByField) {
    const VascularRecord expected = {.images = {{.part = BodyPart::palm,
                                                 .width = 2,
                                                 .height = 1,
                                                 .bits = 7,
                                                 .hand = WhichHand::right,
                                                 .method = ImagingMethod::reflectance,
                                                 .flip = Flip::both,
                                                 .rotation = 49152,
                                                 .format = ImageFormat::rgb_raw,
                                                 .illumination = light::near_infrared | light::visible,
                                                 .horizontal_ppcm = 50,
                                                 .vertical_ppcm = 50,
                                                 .aspect_y = 1,
                                                 .aspect_x = 1,
                                                 .data = from_hex("0102037D7E7F"),
                                                 .time = {2024, 2, 29, 0, 59, 0, 999},
                                                 .technology = 1,
                                                 .device_vendor = 257,
                                                 .device_type = 7,
                                                 .qualities = {{80, 257, 1}, {255, 257, 2}},
                                                 .extended = {{3, {'h', 'i'}}, {256, {}}}}}};
    EXPECT_EQ(conforming(record_of_2011()), expected);
    EXPECT_EQ(write_vascular_record(expected), record_of_2011());
    EXPECT_EQ(format_name(parsed(record_of_2011()).blocks[0]), "ISO/IEC 19794-9:2011");
}

TEST(Vascular, ReadsALengthThatCountsTheExtendedData) {
    Bytes counted = record_of_2011("0000004A");
    EXPECT_EQ(conforming(counted), conforming(record_of_2011()));
    // The header does not state the size of compressed pixels.
    counted[56] = static_cast<std::uint8_t>(ImageFormat::rgb_jpeg);
    EXPECT_EQ(conforming(counted).images.at(0).data.size(), 6);
    EXPECT_EQ(conforming(counted).images.at(0).extended.size(), 2);
}

TEST(Vascular, ATimeMayBeKnownInPart) {
    VascularRecord record = tiny_veins();
    record.images[0].time = {2031, 12};
    EXPECT_EQ(to_hex(ByteSpan(write_vascular_record(record)).subspan(19, 9)), "07EF0CFFFFFFFFFFFF");
    using namespace std::chrono_literals;
    EXPECT_EQ(capture_time_of(std::chrono::sys_days(2031y / 12 / 24) + 45296007ms),
              (CaptureTime{2031, 12, 24, 12, 34, 56, 7}));
}

struct WrongByte {
    std::size_t at;
    std::uint8_t value;
    const char* clause;
};

void expect_clauses(const Bytes& sound, const std::vector<WrongByte>& cases) {
    for (const auto& [at, value, clause] : cases) {
        Bytes bytes = sound;
        bytes[at] = value;
        EXPECT_THAT(violations_in(bytes), testing::Contains(testing::Field(&Violation::clause, clause)))
            << "byte " << at;
    }
}

TEST(Vascular, NamesTheClauseOfEachWrongField) {
    expect_clauses(record_of_2007(), {{2, 'X', "8.2.1"},
                                      {6, '1', "8.2.2"},
                                      {11, 0, "8.2.3"},
                                      {15, 3, "8.2.5"},
                                      {15, 1, "8.2.5"},
                                      {25, 1, "8.2"},
                                      {27, 5, "8.3.1"},
                                      {31, 31, "8.3.2"},
                                      {33, 0, "8.3.3"},
                                      {33, 3, "7.6.1"},
                                      {37, 6, "8.3.4"},
                                      {39, 3, "8.3.5"},
                                      {43, 10, "8.3.7"},
                                      {44, 8, "8.3.8"},
                                      {45, 2, "8.3.9"},
                                      {50, 0, "8.3.12"},
                                      {57, 1, "8.3"}});
    expect_clauses(record_of_2011(),
                   {{13, 0, "8.2.4"},     {14, 1, "8.2.5"},     {15, 9, "8.3.2"},   {20, 0xE7, "8.3.3"},
                    {21, 13, "8.3.3"},    {23, 24, "8.3.3"},    {23, 255, "8.3.3"}, {27, 0xE8, "8.3.3"},
                    {28, 2, "8.3.4"},     {34, 101, "8.3.7.2"}, {43, 1, "8.3.7.2"}, {45, 5, "8.3.8"},
                    {49, 0, "8.3.9"},     {50, 17, "8.3.10"},   {51, 3, "8.3.11"},  {51, 4, "8.3.11"},
                    {52, 0x18, "8.3.11"}, {52, 0x60, "8.3.11"}, {56, 10, "8.3.13"}, {57, 128, "8.3.14"},
                    {58, 2, "8.3.15"},    {64, 0, "8.3.18"},    {71, 1, "8.4.2.1"}, {77, 1, "8.4.2.1"},
                    {76, 4, "8.4.2.2"}});
}

TEST(Vascular, FindsEveryCutAndKeepsNoMoreThanIsThere) {
    for (const Bytes& whole : {record_of_2007(), record_of_2011()}) {
        for (std::size_t size = 4; size < whole.size(); ++size) {
            Bytes cut(whole.begin(), whole.begin() + std::ptrdiff_t(size));
            EXPECT_THAT(violations_in(cut), testing::Not(IsEmpty())) << size;
            if (size > 11) {
                cut[11] = size;
                EXPECT_THAT(violations_in(cut), testing::Not(IsEmpty())) << size;
            }
        }
        for (std::size_t at = 8; at + 4 <= whole.size(); ++at) {
            Bytes lying = whole;
            std::fill_n(&lying[at], 4, 0xFF);
            Violations violations;
            for (const VascularImage& image : read_vascular_record(lying, violations).images) {
                EXPECT_LT(image.data.size(), whole.size());
            }
        }
    }
}

TEST(Vascular, TheWriterRefusesWhatDoesNotConform) {
    const auto refusal = [](auto change) {
        VascularRecord record = tiny_veins();
        change(record.images[0]);
        try {
            return to_hex(write_vascular_record(record));
        } catch (const std::invalid_argument& error) {
            return std::string(error.what());
        }
    };
    EXPECT_THAT(refusal([](VascularImage& image) { image.width = 3; }), HasSubstr("7.6.1"));
    EXPECT_THAT(refusal([](VascularImage& image) { image.device_type = 3; }), HasSubstr("8.3.6"));
    EXPECT_THAT(refusal([](VascularImage& image) { image.bits = 264; }), HasSubstr("clause"));
    EXPECT_THROW(VascularImage().describe(Edition::of_2011, "jpeg-ls", 9, 9, 4, 8), std::invalid_argument);
    EXPECT_THROW(VascularImage().describe(Edition::of_2011, "raw", 65536, 9, 1, 8), std::invalid_argument);
}

TEST(Vascular, AnotherEditionNamesWhatItHasNoPlaceFor) {
    std::vector<std::string> lost;
    const VascularRecord older = in_edition(conforming(record_of_2011()), Edition::of_2007, lost);
    EXPECT_EQ(conforming(write_vascular_record(older)).device_id, 7);
    EXPECT_EQ(older.images[0].data, from_hex("0102037D7E7F"));
    EXPECT_THAT(lost, testing::ElementsAre(HasSubstr("time"), HasSubstr("technology"), HasSubstr("vendor"),
                                           HasSubstr("quality"), HasSubstr("extended")));
}

}  // namespace
}  // namespace handspan::proto
