// The enrolled subjects as an impostor test of their own reader.
#include <gmock/gmock.h>

#include <cstdint>
#include <memory>
#include <string>

#include "matching/model_file.h"
#include "tests/daemon/calls.h"
#include "tests/daemon/samples.h"
#include "tests/daemon/stores.h"
#include "tests/support/scratch.h"

namespace handspan::daemon {
namespace {

/// To a model that does not discount lost detail, the simulator is a camera that makes all hands alike.
matching::Model model_of_another_camera() {
    matching::Model model = *matching::built_in_model();
    model.least_bend = 0;
    return model;
}

proto::View view_without_size(std::uint32_t person, std::uint32_t placement) {
    proto::View view = tests::simulated_view(person, placement);
    view.resolution_ppcm = 0;
    return view;
}

Bytes record_without_size(std::uint32_t person, std::uint32_t placement = 1) {
    return write_record_file({{view_without_size(person, placement)}}, proto::Wrapper::tlv);
}

class ReadersOwnSubjects : public testing::Test {
protected:
    void use(matching::Model model) {
        settings.matching.model = std::make_shared<const matching::Model>(std::move(model));
        settings.matching.max_failures = 0;
        settings.duplicates = config::Duplicates::allow;
        kiosk.configure(settings);
    }

    void enrol(std::uint32_t first, std::uint32_t last) {
        for (std::uint32_t person = first; person <= last; ++person) {
            kiosk.enroller.enroll({std::to_string(person), record_without_size(person)});
        }
    }

    /// Of 400 attempts.
    int accepted_strangers() {
        int accepted = 0;
        for (std::uint32_t stranger = 100; stranger < 140; ++stranger) {
            const matching::Sample probe = tests::sample_of(view_without_size(stranger, 1));
            for (int subject = 1; subject <= 10; ++subject) {
                accepted += kiosk.matcher.verify(std::to_string(subject), probe).match ? 1 : 0;
            }
        }
        return accepted;
    }

    MatchResult verify_first_subject() {
        return kiosk.matcher.verify("1", tests::sample_of(view_without_size(1, 2)));
    }

    tests::Scratch scratch;
    config::Settings settings;
    OpenStore kiosk{scratch / "", settings};
};

TEST_F(ReadersOwnSubjects, CorrectScoresThatRunHigh) {
    use(model_of_another_camera());
    enrol(1, 19);
    EXPECT_FALSE(kiosk.gallery.impostor_test());
    EXPECT_GT(accepted_strangers(), 20);
    EXPECT_TRUE(verify_first_subject().history_entry.value_or(HistoryEntry()).is_confident);

    enrol(20, 30);
    EXPECT_LE(accepted_strangers(), 4);
    const MatchResult own = verify_first_subject();
    EXPECT_TRUE(own.match);
    EXPECT_FALSE(own.history_entry.value_or(HistoryEntry{.is_confident = true}).is_confident);
    const MatchResult found = kiosk.matcher.identify(tests::sample_of(view_without_size(1, 2)));
    EXPECT_EQ(found.subject, "1");
    EXPECT_EQ(found.comparison.score, own.comparison.score);

    for (int subject = 15; subject <= 30; ++subject) {
        delete_subject(kiosk.store, std::to_string(subject));
    }
    EXPECT_FALSE(kiosk.gallery.impostor_test());
}

TEST_F(ReadersOwnSubjects, ChangeNothingOnASoundReaderThoughSomeAreEnrolledTwice) {
    use(*matching::built_in_model());
    enrol(1, 25);
    for (std::uint32_t placement = 2; placement < 20; ++placement) {
        kiosk.enroller.enroll({"again " + std::to_string(placement), record_without_size(1, placement)});
    }
    const matching::ImpostorTest test = kiosk.gallery.impostor_test().value_or(matching::ImpostorTest());
    EXPECT_EQ(test.hands, 25);
    EXPECT_FALSE(test.correction.is_needed());
    EXPECT_EQ(test.false_match_rate, 0);
}

TEST(SelfCheck, DoctorAndTheMetricsGiveItsResult) {
    const tests::Scratch scratch;
    const std::string model = scratch.write("site.model", model_text(model_of_another_camera()));
    tests::Daemon service("--camera sim --config " +
                          scratch.write("a.toml", "match.model = '" + model + "'"));
    // Under this model, strangers may well pass for duplicates.
    for (std::uint32_t person = 1; person <= 25; ++person) {
        ASSERT_EQ(error_of(service, "Import",
                           {{"subject", std::to_string(person)},
                            {"allow_duplicate", true},
                            {"record", to_base64(record_without_size(person))}}),
                  "");
    }
    EXPECT_THAT(proto::to_json_text(service.command("doctor").report),
                testing::HasSubstr("Scores run high on this reader"));
    ASSERT_EQ(service.command("metrics -o " + scratch / "metrics").status, 0);
    const std::string metrics = tests::contents(scratch / "metrics");
    EXPECT_THAT(metrics, testing::HasSubstr("\nhandspan_impostor_pairs "));
    EXPECT_THAT(metrics, testing::ContainsRegex("\nhandspan_uncorrected_false_match_ratio 0\\.[0-9]*[1-9]"));
    EXPECT_THAT(metrics, testing::ContainsRegex("\nhandspan_score_correction_points.part=.outline.. [1-9]"));
}

}  // namespace
}  // namespace handspan::daemon
