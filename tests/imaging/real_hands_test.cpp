#include "tests/support/real_hands.h"

#include <gmock/gmock.h>

#include <iostream>
#include <map>
#include <span>
#include <string>
#include <utility>
#include <variant>

#include "codecs/image_folder.h"
#include "proto/record/record_file.h"
#include "tests/support/outlines.h"
#include "tests/support/pictures.h"

namespace handspan::imaging {
namespace {

using tests::RealHand;
using tests::shared;

struct Mean {
    double sum = 0;
    int count = 0;

    void add(double value) {
        sum += value;
        ++count;
    }
    [[nodiscard]] double value() const { return sum / count; }
};

/// Prints a figure that docs/accuracy.md quotes.
double print_figure(const std::string& name, const Mean& mean) {
    std::cout << "figure: " << name << " " << mean.value() << " of " << mean.count << '\n';
    return mean.value();
}

class RealHands : public testing::Test {
protected:
    void SetUp() override { SKIP_WITHOUT(shared("data/hands/manifest.csv")); }
};

TEST_F(RealHands, GiveConformingRecordsOfTheRightHand) {
    SKIP_WITHOUT(shared("tools/check-record"));
    const tests::Scratch records;
    std::map<std::string, Mean> rates;
    int written = 0;
    for (const RealHand& row : tests::real_hands()) {
        const Analysis analysis = analyse(codecs::read_image(row.path()));
        const auto* placement = std::get_if<Placement>(&analysis);
        if (row.expect == "record") {
            rates[row.folder()].add(placement != nullptr ? 1 : 0);
            rates["all"].add(placement != nullptr ? 1 : 0);
        } else if (row.expect != "either") {
            EXPECT_EQ(verdict_of(analysis), row.expect) << row.file;
        }
        if (placement == nullptr) {
            continue;
        }
        const ReaderOptions reader = {row.side == "palm" ? proto::ViewSide::palm : proto::ViewSide::back,
                                      row.ppcm};
        for (const auto code : {proto::ChainCode::eight_way, proto::ChainCode::four_way}) {
            const proto::View view = view_of(*placement, reader, code);
            EXPECT_EQ(name_of(view.hand), row.hand) << row.file;
            write_file(records / (std::to_string(++written) + "-" + row.path().stem().string() + ".bir"),
                       write_record_file({{view}}, proto::Wrapper::tlv));
        }
    }
    for (const auto& [folder, rate] : rates) {
        EXPECT_GE(print_figure("records in " + folder, rate), folder == "all" ? 0.97 : 0.9);
    }
    const auto checked = tests::shell(shared("tools/check-record").string() + " --pose " + records / "*.bir");
    EXPECT_EQ(checked.status, 0) << checked.out << checked.err;
}

TEST_F(RealHands, OutlinesMeetThePublishedPoints) {
    std::map<std::string, Outline> points;
    for (const auto& row : tests::csv_rows(shared("data/hands/grey/outline-points.csv"))) {
        points[row[0]].emplace_back(std::stof(row[2]), std::stof(row[3]));
    }
    Mean distance;
    for (const auto& [file, truth] : points) {
        const Analysis analysis = analyse(codecs::read_image(shared("data/hands/grey/" + file)));
        if (const auto* placement = std::get_if<Placement>(&analysis)) {
            // The first two and the last two published points lie on the wrist, and are left out.
            for (const Vec point : std::span(truth).subspan(2, truth.size() - 4)) {
                distance.add(distance_to(placement->shape.outline, point));
            }
        }
    }
    EXPECT_LE(print_figure("px to the published points", distance), 1.25);
}

TEST_F(RealHands, NormaliseAlikeWhenTurnedOrMirrored) {
    // Gives the scale for a data set whose resolution is unknown.
    constexpr double typical_middle_finger_mm = 80;
    std::map<std::string, Mean> distances;
    Mean found_again;
    int degrees = 0;
    for (const RealHand& row : tests::real_hands()) {
        const cv::Mat image = codecs::read_image(row.path());
        const Analysis original = analyse(image);
        const auto* upright = std::get_if<Placement>(&original);
        if (row.expect != "record" || upright == nullptr) {
            continue;
        }
        const double mm_per_pixel =
            row.ppcm ? 10 / *row.ppcm
                     : typical_middle_finger_mm / upright->shape.fingers[middle_finger].length;
        degrees += 37;
        for (const auto& [name, changed] : {std::pair{" turned", tests::turned(image, degrees)},
                                            std::pair{" mirrored", tests::mirrored(image)}}) {
            const Analysis analysis = analyse(changed);
            const auto* placement = std::get_if<Placement>(&analysis);
            found_again.add(placement != nullptr ? 1 : 0);
            if (placement != nullptr) {
                distances[row.folder() + name].add(disagreement(*placement, *upright) * mm_per_pixel);
            }
        }
    }
    EXPECT_GE(print_figure("found again", found_again), 0.97);
    for (const auto& [name, distance] : distances) {
        EXPECT_LE(print_figure("mm in " + name, distance), 0.3);
    }
}

TEST_F(RealHands, AreNotSeenInOtherPhotographs) {
    for (const char* folder : {"data/chessboard", "data/veins"}) {
        for (const auto& image : codecs::list_images(shared(folder)).images) {
            EXPECT_NE(verdict_of(analyse(image.read())), "record") << image.file;
        }
    }
}

}  // namespace
}  // namespace handspan::imaging
