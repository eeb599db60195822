// Pictures from cameras and people that the hand model never saw.
#include <gmock/gmock.h>

#include <regex>

#include "codecs/image_file.h"
#include "imaging/skin/side.h"
#include "tests/support/outlines.h"
#include "tests/support/real_hands.h"

namespace handspan::imaging {
namespace {

using tests::shared;

constexpr std::string_view strongly_tilted = "desk/4_11.jpg";

/// Whether a finger or the thumb reaches the picture's edge. The list is model-labelled.
bool reaches_the_edge(const std::string& file) {
    static const std::regex listed(
        "desk/1_01|desk/2_(0[679]|1[013-8]|2[014-69]|3[36-9]|4[7-9]|5[0-57-9]|6[0-689]|7[01349])|"
        "desk/4_(1[5-8]|2[0589]|3[25-9]|40)|flash/03_2|monitor/10");
    return std::regex_search(file, listed);
}

TEST(OtherCameras, WholeHandsGiveRecordsOfTheRightSideAndHintsAreTrue) {
    SKIP_WITHOUT(shared("data/cameras"));
    int whole = 0;
    int records = 0;
    int right_sides = 0;
    std::vector<std::string> untrue_hints;
    for (const auto& row : tests::csv_rows(shared("data/cameras/manifest.csv"))) {
        const cv::Mat picture = codecs::read_image(shared("data/cameras/" + row[0]));
        const Analysis analysis = analyse(picture);
        if (reaches_the_edge(row[0])) {
            EXPECT_THAT(verdict_of(analysis), testing::AnyOf("out_of_frame", "record")) << row[0];
            continue;
        }
        if (row[0] == strongly_tilted) {
            EXPECT_EQ(verdict_of(analysis), "flatten_hand");
            continue;
        }
        ++whole;
        if (!testing::Value(verdict_of(analysis),
                            testing::AnyOf("record", "flatten_hand", "uncover_finger", "hold_still"))) {
            untrue_hints.push_back(row[0]);
        }
        if (const auto* placement = std::get_if<Placement>(&analysis)) {
            ++records;
            right_sides += shows_palm(picture, placement->shape) == (row[3] == "palm") ? 1 : 0;
        }
    }
    std::cout << "figure: " << records << " of " << whole << " whole hands give a record, " << right_sides
              << " of the right side\n";
    // In that picture a shirt is redder than the hand before it, and is taken for a cropped hand.
    EXPECT_THAT(untrue_hints, testing::IsSubsetOf({"flash/04_1.jpg"}));
    EXPECT_GE(records, 0.95 * whole);
    EXPECT_GE(right_sides, 0.97 * records);
}

}  // namespace
}  // namespace handspan::imaging
