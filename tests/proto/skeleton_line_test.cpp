#include "proto/skeleton/skeleton_line.h"

#include <gmock/gmock.h>

#include <random>

namespace handspan::proto {
namespace {

using enum MinutiaType;

/// Spaces part the fields. A bar marks where a byte must begin.
Bytes from_bits(std::string_view bits) {
    Bytes bytes;
    int count = 0;
    for (const char bit : bits) {
        EXPECT_TRUE(bit != '|' || count % 8 == 0) << "a bar after " << count << " bits";
        if (bit == '0' || bit == '1') {
            bytes.resize(count / 8 + 1);
            bytes.back() |= static_cast<std::uint8_t>((bit - '0') << (7 - count++ % 8));
        }
    }
    EXPECT_EQ(count % 8, 0);
    return bytes;
}

constexpr SkeletonWidths byte_widths = {.direction = 6, .coordinate = 8, .change = 4};

void expect_coding(const std::vector<SkeletonLine>& lines, SkeletonWidths widths, std::string_view bits) {
    EXPECT_EQ(write_skeleton_lines(lines, widths), from_bits(bits));
    const SkeletonData data = read_skeleton_lines(from_bits(bits), widths);
    EXPECT_EQ(data.lines, lines);
    EXPECT_THAT(data.violations, testing::IsEmpty());
}

TEST(SkeletonLines, AnEndTypeThatStartsAByteIsWrittenOnce) {
    expect_coding({{{{{ridge_ending, 5, 10, 200}, {7, -7}}}, Minutia{ridge_bifurcation, 63, 1, 2}}},
                  byte_widths,
                  "01 000101 00001010 11001000 00000010 0111 1001 | 10 111111 00000001 00000010");
}

TEST(SkeletonLines, AnyOtherEndTypeIsRepeatedInTheNextByte) {
    expect_coding({{{{{ridge_bifurcation, 0, 3, 4}, {-1}}}, Minutia{ridge_ending, 1, 5, 6}}}, byte_widths,
                  "10 000000 00000011 00000100 00000001 1111 01 00 | 01 000001 00000101 00000110");
}

TEST(SkeletonLines, AnEndTypeMayFillItsByteOrReachIntoTheNext) {
    const Minutia start = {ridge_ending, 9, 1, 2};
    const Minutia end = {ridge_bifurcation, 3, 15, 0};
    expect_coding({{{{start}}, end}}, {4, 4, 3}, "01 1001 0001 0010 00000000 10 | 10 0011 1111 0000 00");
    expect_coding({{{{start, {3, 0, -3}}}, end}}, {4, 4, 3},
                  "01 1001 0001 0010 00000011 011 000 101 10 0000000 | 10 0011 1111 0000 00");
}

TEST(SkeletonLines, AVirtualEndingHasOnlyItsQuarterAndTheNextLineStartsAByte) {
    expect_coding({{{{{ridge_ending, 1, 2, 3}, {1}}}, {}, 3}, {{{{virtual_ending, 4, 5, 6}, {0, 2}}}, {}, 1}},
                  byte_widths,
                  "01 000001 00000010 00000011 00000001 0001 00 11 |"
                  "00 000100 00000101 00000110 00000010 0000 0010 00 01 0000");
}

TEST(SkeletonLines, ALoopGoesThroughVirtualContinuationsAndSwitchesItsResolution) {
    expect_coding({{{{{virtual_continuation, 16, 9, 9}, {resolution_switch, 6, resolution_switch}},
                     {{virtual_continuation, 32, 7, 8}, {1, 1}},
                     {{virtual_continuation, 48, 6, 7}, {-2}}},
                    {},
                    2}},
                  byte_widths,
                  "11 010000 00001001 00001001 00000011 1000 0110 1000 11 00 |"
                  "11 100000 00000111 00001000 00000010 0001 0001 |"
                  "11 110000 00000110 00000111 00000001 1110 00 10");
}

TEST(SkeletonLines, EachBreachIsNamedWithItsByte) {
    const std::string start = "10 000000 00000011 00000100 00000001 1111 ";
    const auto violation = [&](const std::string& rest) {
        const Violations all = read_skeleton_lines(from_bits(start + rest), byte_widths).violations;
        return all.size() == 1 ? std::to_string(all[0].offset) + " " + all[0].message : "not one";
    };
    EXPECT_THAT(violation("01 01 | 01 000001 00000101 00000110"), testing::StartsWith("4 the unused bits"));
    EXPECT_EQ(violation("01 00 | 10 000001 00000101 00000110"),
              "5 the type ridge_ending is repeated as ridge_bifurcation");
    EXPECT_THAT(violation("01 00 | 01 000001 00000101"), testing::StartsWith("0 the data ends"));
    EXPECT_THAT(violation("00 11 | 00000000"), testing::StartsWith("5 the data ends"));
}

TEST(SkeletonLines, WhatTheWidthsCannotCodeIsRefused) {
    const Minutia start = {ridge_ending, 1, 2, 3};
    for (const SkeletonLine& line : std::vector<SkeletonLine>{{},
                                                              {{{{ridge_ending, 64, 0, 0}}}},
                                                              {{{{ridge_ending, 0, 0, 256}}}},
                                                              {{{start, {8}}}},
                                                              {{{start, {-8}}}},
                                                              {{{start, std::vector<int>(256)}}},
                                                              {{{start}, {start}}},
                                                              {{{start}}, Minutia{virtual_continuation}},
                                                              {{{start}}, start, 1},
                                                              {{{start}}, {}, 4}}) {
        EXPECT_THROW(write_skeleton_lines({line}, byte_widths), std::invalid_argument);
    }
    EXPECT_THROW(read_skeleton_lines({}, {3, 8, 4}), std::invalid_argument);
    EXPECT_THROW(write_skeleton_lines({}, {6, 8, 1}), std::invalid_argument);
}

class RandomLines {
public:
    int between(int least, int most) { return least + static_cast<int>(random_() % (most - least + 1)); }

    SkeletonLine line(SkeletonWidths widths) {
        SkeletonLine line;
        for (int segments = between(1, 3); segments > 0; --segments) {
            line.segments.push_back({minutia(line.segments.empty() ? between(0, 3) : 3, widths)});
            const int largest = (1 << (widths.change - 1)) - 1;
            for (int count = between(0, 50) == 0 ? 255 : between(0, 12); count > 0; --count) {
                line.segments.back().elements.push_back(between(0, 5) == 0 ? resolution_switch
                                                                           : between(-largest, largest));
            }
        }
        if (const int type = between(0, 2); type == 0) {
            line.end_quarter = between(0, 3);
        } else {
            line.end = minutia(type, widths);
        }
        return line;
    }

private:
    Minutia minutia(int type, SkeletonWidths widths) {
        const auto field = [&](int width) { return static_cast<std::uint32_t>(random_() % (1U << width)); };
        return {static_cast<MinutiaType>(type), field(widths.direction), field(widths.coordinate),
                field(widths.coordinate)};
    }

    std::mt19937 random_{197948};
};

TEST(SkeletonLines, RandomLinesOfAnyWidthsComeBackTheSameAndNoCutGoesUnnoticed) {
    RandomLines random;
    for (int run = 0; run < 500; ++run) {
        const SkeletonWidths widths = {random.between(4, 16), random.between(1, 24), random.between(2, 16)};
        std::vector<SkeletonLine> lines(random.between(1, 4));
        std::ranges::generate(lines, [&] { return random.line(widths); });
        const Bytes bytes = write_skeleton_lines(lines, widths);
        const SkeletonData data = read_skeleton_lines(bytes, widths);
        ASSERT_EQ(data.lines, lines);
        ASSERT_THAT(data.violations, testing::IsEmpty());
        const std::size_t cut = random.between(0, static_cast<int>(bytes.size()) - 1);
        ASSERT_EQ(read_skeleton_lines(ByteSpan(bytes).first(cut), widths).violations.empty(),
                  std::ranges::count(data.offsets, cut) == 1);
    }
}

}  // namespace
}  // namespace handspan::proto
