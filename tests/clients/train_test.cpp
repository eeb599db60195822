#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cstdint>
#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "base/file.h"
#include "tests/support/process.h"
#include "tests/support/records.h"

namespace handspan::tests {
namespace {

using testing::AllOf;
using testing::HasSubstr;

class Train : public testing::Test {
protected:
    /// A manifest of two placements of each simulated person from `first` to `last`.
    [[nodiscard]] std::string manifest(const std::string& name, std::uint32_t first, std::uint32_t last,
                                       const std::string& more_rows = "") const {
        std::string text = "file,subject,hand\n";
        for (std::uint32_t person = first; person <= last; ++person) {
            for (const std::uint32_t placement : {1, 2}) {
                const std::string file = fmt::format("{}-{}.bir", person, placement);
                const proto::View view = view_of(outline_of({person + 100, placement}), 20);
                write_file(scratch / file, write_record_file({{view}}, proto::Wrapper::tlv));
                text += fmt::format("{},{},\n", file, person);
            }
        }
        return scratch.write(name, text + more_rows);
    }

    Scratch scratch;
    std::string model = scratch / "site.model";
};

TEST_F(Train, WritesTheSameReadableModelTwiceAndOtherCommandsUseIt) {
    scratch.write("junk.bir", "junk");
    write_file(scratch / "nobody.bir", simulated_record(1));
    write_file(scratch / "left.bir", simulated_record(1, 2));
    const std::string first = manifest("a.csv", 1, 20, "junk.bir,1,\nnobody.bir,,\nleft.bir,x,left\n");
    // The person 20 is in both manifests.
    const std::string train = "train " + first + " " + manifest("b.csv", 20, 32) + " -o ";
    const auto [status, report] = handspan_json(train + model);
    ASSERT_EQ(status, 0);
    EXPECT_EQ(report.at("people"), 32);
    EXPECT_EQ(report.at("hands"), 33);
    EXPECT_EQ(report.at("samples"), 66);
    EXPECT_EQ(report.at("genuine_pairs"), 33);
    EXPECT_EQ(report.at("impostor_pairs"), 2 * (20 * 19 + 13 * 12));
    EXPECT_EQ(report.at("manifests").at(0).at("left_out").as_array().size(), 3);
    EXPECT_EQ(std::filesystem::status(model).permissions(), static_cast<std::filesystem::perms>(0644));

    EXPECT_THAT(run_handspan(train + scratch / "again.model").out,
                AllOf(HasSubstr("32 people"), HasSubstr("junk.bir"), HasSubstr("no subject"),
                      HasSubstr("other hand")));
    EXPECT_EQ(contents(model), contents(scratch / "again.model"));

    const std::string compare = "compare " + scratch / "nobody.bir " + scratch / "left.bir";
    const auto [match_status, match] = handspan_json(compare + " --model " + model);
    EXPECT_EQ(match_status, 0);
    EXPECT_NE(match.at("score"), handspan_json(compare).report.at("score"));
    const std::string evaluate = "evaluate " + first + " --threshold 3";
    EXPECT_NE(handspan_json(evaluate + " --model " + model).report.at("false_match_rate"),
              handspan_json(evaluate).report.at("false_match_rate"));
    EXPECT_THAT(run_handspan(compare + " --model " + first).err, HasSubstr("not a model"));

    const CommandResult too_few = run_handspan(train + scratch / "none.model --cross-validate");
    EXPECT_EQ(too_few.status, 2);
    EXPECT_THAT(too_few.err, HasSubstr("three quarters of the people"));
    EXPECT_FALSE(std::filesystem::exists(scratch / "none.model"));
}

TEST_F(Train, CrossValidationReportsEachManifestAsEvaluateDoes) {
    const std::string second = manifest("b.csv", 29, 40);
    const auto [status, report] =
        handspan_json("train " + manifest("a.csv", 1, 28) + " " + second + " --cross-validate -o " + model);
    ASSERT_EQ(status, 0);
    const json::object& figures = report.at("manifests").at(1).at("cross_validation").as_object();
    EXPECT_EQ(figures.at("genuine_pairs"), 12);
    EXPECT_EQ(figures.at("impostor_pairs"), 2 * 12 * 11);
    EXPECT_LT(figures.at("eer").to_number<double>(), 0.05);
    const json::object evaluated = handspan_json("evaluate " + second).report;
    for (const auto& figure : evaluated) {
        EXPECT_TRUE(figures.contains(figure.key())) << figure.key();
    }
}

TEST_F(Train, AMistakeIsNamedAndReplacesNoFile) {
    scratch.write("junk.bir", "junk");
    const std::string few = manifest("a.csv", 1, 2, "junk.bir,1,\n");
    const std::string before = contents(few);
    const std::vector<std::pair<std::string, std::string>> mistakes = {
        {" -o " + model, "30 people"},
        {" -o " + model, "such as junk.bir"},
        {" -o " + scratch / "./a.csv", "would replace"},
        {" -o " + scratch / "1-1.bir", "would replace"},
        {" " + few + " -o " + model, "given twice"},
        {" --threshold 20 -o " + model, "--cross-validate"}};
    const std::string train = "train " + few;
    for (const auto& [flags, cause] : mistakes) {
        const auto [status, report] = handspan_json(train + flags);
        EXPECT_EQ(status, 2) << flags;
        EXPECT_THAT(proto::text_at(report, "message"), HasSubstr(cause));
    }
    EXPECT_EQ(contents(few), before);
    EXPECT_FALSE(std::filesystem::exists(model));
}

}  // namespace
}  // namespace handspan::tests
