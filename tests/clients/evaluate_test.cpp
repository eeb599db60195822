#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cstdint>
#include <string>

#include "base/file.h"
#include "tests/support/process.h"
#include "tests/support/records.h"

namespace handspan::tests {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

class Manifests : public testing::Test {
protected:
    /// Writes the view as a record, and lists it with these cells after the file's name.
    std::string add(const proto::View& view, const std::string& cells) {
        const std::string name = fmt::format("{}.bir", ++files);
        write_file(scratch / name, write_record_file({{view}}, proto::Wrapper::tlv));
        rows += fmt::format("{},{}\n", name, cells);
        return scratch / name;
    }

    /// A new placement of the simulated hand `seed`.
    void add(std::uint32_t seed, const std::string& cells) { add(simulated_view(seed, files + 1), cells); }

    [[nodiscard]] std::string command(const std::string& columns) const {
        return "evaluate " + scratch.write("hands.csv", "file," + columns + "\n" + rows);
    }

    [[nodiscard]] json::object report_for(const std::string& columns) const {
        return handspan_json(command(columns)).report;
    }

    Scratch scratch;
    std::string rows;
    std::uint32_t files = 0;
};

TEST_F(Manifests, SittingsAreReportedApartAndOnePlacementIsNoPair) {
    for (const char* cells : {"ann,mon,1", "ann,Mon,1", "ann,mon,", "ann,mon,", "ann,fri,1"}) {
        add(1, cells);
    }
    add(2, "bob,mon,1");
    const json::object report = report_for("subject,sitting,placement");
    EXPECT_EQ(report.at("genuine_pairs"), 9);
    EXPECT_EQ(report.at("impostor_pairs"), 5);
    EXPECT_EQ(report.at("same_sitting").at("genuine_pairs"), 5);
    EXPECT_EQ(report.at("other_sittings").at("genuine_pairs"), 4);
    EXPECT_EQ(report.at("other_sittings").at("impostor_pairs"), 5);

    const json::object unsplit = report_for("subject,day,take");
    EXPECT_EQ(unsplit.at("genuine_pairs"), 10);
    EXPECT_TRUE(unsplit.at("same_sitting").is_null());
    EXPECT_TRUE(unsplit.at("other_sittings").is_null());
}

TEST_F(Manifests, OnePersonsSubjectsAreNoImpostorPair) {
    add(1, "ann-palm,Ann\u00A0Lee");
    add(1, "ann-palm,");
    add(1, "ann-back,ann lee");
    add(2, "bob,");
    const json::object report = report_for("subject,person");
    EXPECT_EQ(report.at("hands"), 3);
    EXPECT_EQ(report.at("genuine_pairs"), 1);
    EXPECT_EQ(report.at("impostor_pairs"), 3);

    add(2, "ann-palm,bob");
    const CommandResult conflict = run_handspan(command("subject,person"));
    EXPECT_EQ(conflict.status, 2);
    EXPECT_THAT(conflict.err, HasSubstr("line 6: line 2 gives the subject \"ann-palm\" another person"));
}

TEST_F(Manifests, AnEnrolmentIsTheFirstSittingsAndMeetsAProbeFromAnother) {
    // Friday's row shows another hand, so it is rejected if it is the probe.
    add(1, "ann,mon");
    add(3, "ann,fri");
    for (int placement = 0; placement < 3; ++placement) {
        add(1, "ann,mon");
    }
    for (int placement = 0; placement < 4; ++placement) {
        add(2, "bob,mon");
    }
    const auto [status, report] =
        handspan_json(command("subject,sitting") + " --report " + scratch / "page.html");
    const json::value& enrolments = report.at("enrolments");
    EXPECT_EQ(enrolments.at("hands"), 2);
    EXPECT_EQ(enrolments.at("genuine_pairs"), 2);
    EXPECT_EQ(enrolments.at("impostor_pairs"), 9);
    EXPECT_EQ(enrolments.at("false_reject_rate"), 0.5);
    EXPECT_THAT(contents(scratch / "page.html"),
                AllOf(HasSubstr("2 enrolments"), HasSubstr("another sitting")));
}

TEST_F(Manifests, TheTenthWithTheLowestQualityIsLeftOutOfOneFigure) {
    for (std::uint32_t placement = 1; placement <= 9; ++placement) {
        proto::View view = simulated_view(1 + placement % 2, placement);
        view.quality = 80;
        add(view, placement % 2 == 0 ? "ann" : "bob");
    }
    EXPECT_TRUE(report_for("subject").at("without_lowest_quality").is_null());
    proto::View wrong = simulated_view(3);
    wrong.quality = 20;
    add(wrong, "ann");
    const json::object report = report_for("subject");
    EXPECT_EQ(report.at("false_reject_rate"), 0.2);
    EXPECT_EQ(report.at("without_lowest_quality").at("samples_left_out"), 1);
    EXPECT_EQ(report.at("without_lowest_quality").at("false_reject_rate"), 0);
}

TEST_F(Manifests, UnusableFilesAreCountedAndNamed) {
    add(1, "ann");
    add(1, "ann");
    scratch.write("cut.bir", contents(add(simulated_view(2), "bob")).substr(0, 300));
    scratch.write("\x1b[2J.png", "junk");
    rows += "cut.bir,bob\n\x1b[2J.png,bob\n";
    const auto [status, report] = handspan_json(command("subject"));
    EXPECT_EQ(status, 0);
    EXPECT_EQ(report.at("failed_to_acquire"), 2);
    EXPECT_EQ(report.at("failures").at(0).at("file"), "cut.bir");
    EXPECT_TRUE(report.at("failures").at(0).at("hint").is_null());
    EXPECT_THAT(run_handspan(command("subject")).out,
                AllOf(HasSubstr("does not conform"), HasSubstr("\\x1B[2J.png"), Not(HasSubstr("\x1b"))));
}

TEST_F(Manifests, RecordsWithOtherFingersLeftOutScoreAsInCompare) {
    const auto impaired = [](std::uint32_t placement, int finger) {
        proto::View view = simulated_view(1, placement);
        view.impaired_fingers = imaging::field_of(imaging::Fingers().set(finger));
        return view;
    };
    const std::string first = add(impaired(1, imaging::index_finger), "ann");
    const std::string second = add(impaired(2, imaging::little_finger), "ann");
    add(2, "bob");
    const auto score =
        handspan_json("compare " + first + " " + second).report.at("score").to_number<double>();
    const auto rejects_at = [&](double threshold) {
        return handspan_json(fmt::format("{} --threshold {}", command("subject"), threshold))
            .report.at("false_reject_rate");
    };
    EXPECT_EQ(rejects_at(score), 0);
    EXPECT_EQ(rejects_at(score + 0.1), 1);
}

}  // namespace
}  // namespace handspan::tests
