// The skin pattern, through the commands that need no service.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <boost/json/parse.hpp>
#include <opencv2/imgproc.hpp>
#include <string>

#include "base/file.h"
#include "codecs/image_file.h"
#include "matching/record_templates.h"
#include "proto/record/record_file.h"
#include "tests/support/pictures.h"
#include "tests/support/process.h"

namespace handspan::tests {
namespace {

using testing::HasSubstr;
using testing::Not;

class SkinCommands : public testing::Test {
protected:
    void SetUp() override {
        codecs::write_png(scratch / "hand.png", simulated_frame(1));
        ASSERT_EQ(run("encode hand.png -o skin.bir --skin-pattern").status, 0);
    }

    [[nodiscard]] JsonResult run(const std::string& command) const {
        const CommandResult result =
            shell(fmt::format("cd '{}' && '{}' {} --json", scratch / "", program("handspan"), command));
        return {result.status, json::parse(result.out).as_object()};
    }

    [[nodiscard]] json::object first(const std::string& part, const std::string& record) const {
        const auto [status, report] = run("inspect " + record);
        EXPECT_EQ(status, 0) << record;
        return report.at(part).at(0).as_object();
    }

    [[nodiscard]] std::string drawing_of(const std::string& record) const {
        EXPECT_EQ(run("inspect " + record + " --draw out.svg").status, 0);
        const Bytes svg = read_file(scratch / "out.svg", proto::max_record_file_size);
        return {svg.begin(), svg.end()};
    }

    [[nodiscard]] proto::View view_in(const std::string& record) const {
        return matching::views_in(read_file(scratch / record, proto::max_record_file_size)).at(0);
    }

    Scratch scratch;
};

TEST_F(SkinCommands, InspectExplainsAndDrawsIt) {
    const json::object view = first("views", "skin.bir");
    EXPECT_EQ(view.at("skin_pattern").at("version"), 1);
    EXPECT_GT(view.at("skin_pattern").at("visible_percent").as_int64(), 70);
    EXPECT_LE(view.at("extended_bytes").as_int64(), 2048);
    EXPECT_THAT(drawing_of("skin.bir"), HasSubstr("Skin pattern"));
}

TEST_F(SkinCommands, CompareWantsOneInTheProbeUnlessToldOtherwise) {
    ASSERT_EQ(run("encode hand.png -o plain.bir").status, 0);
    const auto [status, report] = run("compare skin.bir plain.bir");
    EXPECT_EQ(status, 1);
    EXPECT_EQ(report.at("lacks_skin_pattern"), true);
    EXPECT_EQ(run("compare skin.bir plain.bir --outline-only").status, 0);
    EXPECT_EQ(run("compare skin.bir skin.bir --outline-only").report.at("skin_pattern"), false);
    EXPECT_EQ(run("compare plain.bir skin.bir").status, 0);
}

TEST_F(SkinCommands, TheWrapperNamesTheProduct) {
    EXPECT_EQ(first("blocks", "skin.bir").at("product").at("owner"), 0xFFFE);
    ASSERT_EQ(run("encode hand.png -o own.xml --skin-pattern --product 7,9").status, 0);
    EXPECT_EQ(first("blocks", "own.xml").at("product").at("type"), 9);

    ASSERT_EQ(run("convert skin.bir -o bare.hnd").status, 0);
    ASSERT_EQ(run("convert bare.hnd -o again.bir").status, 0);
    EXPECT_TRUE(first("views", "again.bir").contains("skin_pattern"));
}

TEST_F(SkinCommands, StrippingItLeavesThePlainRecord) {
    ASSERT_EQ(run("encode hand.png -o plain.hnd").status, 0);
    ASSERT_EQ(run("convert skin.bir -o stripped.hnd --strip-skin-pattern").status, 0);
    EXPECT_EQ(read_file(scratch / "stripped.hnd", proto::max_record_file_size),
              read_file(scratch / "plain.hnd", proto::max_record_file_size));
    EXPECT_EQ(run("compare skin.bir skin.bir").report.at("skin_pattern"), true);
    EXPECT_EQ(run("compare skin.bir plain.hnd").report.at("skin_pattern"), false);
}

TEST_F(SkinCommands, AnotherMakersDataIsNeitherReadNorStripped) {
    proto::View foreign = view_in("skin.bir");
    foreign.extended_data[100] ^= 1;
    write_file(scratch / "foreign.bir",
               proto::write_record_file({{foreign}}, proto::Wrapper::tlv, {.product = {{7, 9}}}));

    ASSERT_EQ(run("convert foreign.bir -o kept.bir --strip-skin-pattern").status, 0);
    const json::object view = first("views", "kept.bir");
    EXPECT_FALSE(view.contains("skin_pattern"));
    EXPECT_EQ(view.at("extended_bytes"), foreign.extended_data.size());
    EXPECT_THAT(drawing_of("kept.bir"), Not(HasSubstr("Skin pattern")));
}

TEST_F(SkinCommands, AVascularRecordOfTheWholeHandGivesOne) {
    codecs::write_png(scratch / "grey.png", in_grey(simulated_frame(1)));
    ASSERT_EQ(run("encode grey.png -o veins.bir --vascular --light near_infrared").status, 0);
    ASSERT_EQ(run("encode veins.bir -o from-veins.bir --skin-pattern").status, 0);
    const json::object compared = run("compare skin.bir from-veins.bir").report;
    EXPECT_EQ(compared.at("match"), true);
    EXPECT_EQ(compared.at("skin_pattern"), true);
    EXPECT_THAT(proto::text_at(run("encode skin.bir -o no.bir --skin-pattern").report, "message"),
                HasSubstr("without an image"));
}

TEST_F(SkinCommands, EvaluateUsesItOnlyWhenAsked) {
    // One hand's outline with another's pattern is an impostor that only the pattern can tell.
    codecs::write_png(scratch / "other.png", simulated_frame(2));
    ASSERT_EQ(run("encode hand.png -o plain.bir").status, 0);
    ASSERT_EQ(run("encode other.png -o other.bir --skin-pattern").status, 0);
    proto::View forged = view_in("skin.bir");
    forged.extended_data = view_in("other.bir").extended_data;
    write_file(scratch / "forged.bir",
               proto::write_record_file({{forged}}, proto::Wrapper::tlv, {.product = {{7, 9}}}));
    scratch.write("a.csv", "file,subject\nskin.bir,ann\nhand.png,ann\nplain.bir,ann\nforged.bir,bob\n");

    const json::object outlines = run("evaluate a.csv").report;
    EXPECT_EQ(outlines.at("failed_to_acquire"), 0);
    EXPECT_EQ(outlines.at("false_match_rate").to_number<double>(), 1);

    const json::object fused = run("evaluate a.csv --skin-pattern").report;
    EXPECT_EQ(fused.at("failures").at(0).at("file"), "plain.bir");
    EXPECT_EQ(fused.at("false_match_rate").to_number<double>(), 0);
    EXPECT_EQ(fused.at("false_reject_rate").to_number<double>(), 0);
}

}  // namespace
}  // namespace handspan::tests
