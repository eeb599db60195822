#include <gmock/gmock.h>
#include <sys/resource.h>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <stdexcept>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "codecs/image_file.h"
#include "matching/model_file.h"
#include "matching/record_templates.h"
#include "matching/score.h"
#include "tests/daemon/calls.h"
#include "tests/support/pictures.h"

namespace handspan::tests {
namespace {

using proto::text_at;
using testing::ElementsAre;
using testing::Field;
using testing::HasSubstr;

/// The flags of a service at which these simulated people place a hand, one after another. A negative number
/// is that person's left hand.
std::string replay_of(const Scratch& folder, const std::vector<int>& people) {
    drivers::SimulatedReader reader({.frame = {640, 480}, .ppcm = 22.5});
    std::uint32_t placement = 0;
    for (const int person : people) {
        const cv::Mat picture = reader.picture({static_cast<std::uint32_t>(std::abs(person)), ++placement});
        codecs::write_png(folder / (std::to_string(100 + placement) + ".png"),
                          person < 0 ? mirrored(picture) : picture);
    }
    return "--ppcm 22.5 --camera replay:" + folder / "";
}

class Enrolment : public testing::Test {
protected:
    json::object enroll(const Daemon& daemon, json::object parameters) {
        return answer_to(daemon, "Enroll", std::move(parameters), [this](const json::object& progress) {
            last_progress = progress;
            if (progress.at("hint") != "hold_still") {
                steps.push_back(proto::to_json_text(progress.at("placements_done")) + " " +
                                text_at(progress, "hint"));
            }
        });
    }

    Scratch scratch;
    std::vector<std::string> steps;
    json::object last_progress;
};

TEST_F(Enrolment, TakesThreePlacementsWithLiftsAndThenRecognises) {
    const Daemon daemon(replay_of(scratch, {1, 1, 1, 1, 2, 1, 2}));
    const json::object reply = enroll(daemon, {{"subject", "alice"}});
    EXPECT_THAT(steps,
                ElementsAre("0 place_hand", "1 lift_hand", "1 place_hand", "2 lift_hand", "2 place_hand"));
    EXPECT_THAT(views_in(reply), ElementsAre(Field(&proto::View::index, 0), Field(&proto::View::index, 1),
                                             Field(&proto::View::index, 2)));
    EXPECT_EQ(answer_to(daemon, "Export", {{"subject", "alice"}}).at("record"), reply.at("record"));

    EXPECT_EQ(answer_to(daemon, "Verify", {{"subject", "alice"}}).at("match"), true);
    EXPECT_EQ(answer_to(daemon, "Verify", {{"subject", "alice"}}).at("match"), false);
    EXPECT_EQ(answer_to(daemon, "Identify").at("subject"), "alice");
    EXPECT_TRUE(answer_to(daemon, "Identify").at("subject").is_null());
}

TEST_F(Enrolment, AsksAgainForAnOddPlacementEvenTheFirst) {
    const Daemon daemon(replay_of(scratch, {2, 1, -1, 1, 1}));
    const std::vector<proto::View> views = views_in(enroll(daemon, {{"subject", "alice"}}));
    EXPECT_EQ(last_progress.at("placements_odd"), 2);
    ASSERT_EQ(views.size(), 3);
    for (const proto::View& view : views) {
        const matching::Templates alone =
            matching::templates_in(write_record_file({{view}}, proto::Wrapper::none));
        EXPECT_GT(
            compare(alone, matching::templates_in(simulated_record(1)), *matching::built_in_model()).score,
            matching::default_threshold);
    }
}

TEST_F(Enrolment, SavesNothingUnlessItIsComplete) {
    const Daemon daemon(replay_of(scratch, {1, 2, 3, 4, 5}));
    ASSERT_EQ(error_of(daemon, "Import", import_of("alice", 9)), "");
    EXPECT_EQ(error_of(daemon, "Enroll", {{"subject", "alice"}}), "SubjectExists");
    EXPECT_EQ(error_of(daemon, "Enroll", {{"subject", "alice"}, {"replace", true}}), "PlacementsDiffer");
    EXPECT_EQ(error_of(daemon, "Enroll", {{"subject", "bob"}, {"timeout_ms", 250}}), "Timeout");
    const auto hang_up = [](const json::object& progress) {
        if (progress.at("placements_done") == 1) {
            throw std::logic_error("hang up");
        }
    };
    EXPECT_THROW(daemon.connect().call("Enroll", {{"subject", "bob"}}, hang_up), std::logic_error);
    EXPECT_TRUE(eventually([&] { return daemon.status().at("busy") == false; }));
    EXPECT_EQ(answer_to(daemon, "List").at("subjects"), json::array{"alice"});
    EXPECT_EQ(record_bytes(answer_to(daemon, "Export", {{"subject", "alice"}})), simulated_record(9));
}

TEST_F(Enrolment, TakesBothHandsOrTheOneAskedFor) {
    const Scratch settings;
    const Daemon daemon(replay_of(scratch, {1, 1, 1, -2, -2}) + " --config " +
                        settings.write("a.toml", "enroll.placements = 2"));
    const json::object both = enroll(daemon, {{"subject", "alice"}, {"hand", "both"}});
    EXPECT_THAT(steps,
                ElementsAre("0 place_hand", "1 lift_hand", "1 place_hand", "2 lift_hand", "2 other_hand",
                            "2 lift_hand", "2 other_hand", "3 lift_hand", "3 place_hand"));
    EXPECT_EQ(views_in(both).at(3).index, 3);
    EXPECT_EQ(both.at("details").at("hands"), (json::array{"right", "left"}));
    const json::object left =
        enroll(daemon, {{"subject", "bob"}, {"hand", "left"}, {"allow_duplicate", true}});
    EXPECT_EQ(left.at("details").at("hands"), json::array{"left"});
    EXPECT_EQ(left.at("duplicate_of"), "alice");
}

TEST(SubjectCalls, ALockedSubjectIsRefusedUntilUnlocked) {
    const Scratch scratch;
    const Daemon daemon("--camera sim:2 --config " + scratch.write("a.toml", "match.max_failures = 1"));
    EXPECT_EQ(error_of(daemon, "Verify", {{"subject", "alice"}}), "NoSuchSubject");
    ASSERT_EQ(error_of(daemon, "Import", import_of("alice", 1)), "");
    EXPECT_EQ(answer_to(daemon, "Verify", {{"subject", "alice"}}).at("shape_only"), true);
    EXPECT_GT(answer_to(daemon, "Verify", {{"subject", "alice"}}).at("retry_after_s").as_int64(), 200);
    EXPECT_EQ(
        answer_to(daemon, "Adjust", {{"subject", "alice"}, {"unlock", true}}).at("details").at("locked_s"),
        0);
    EXPECT_EQ(error_of(daemon, "Verify", {{"subject", "alice"}}), "");
}

TEST(SubjectCalls, AnyTextIsAnIdAndListsArePaged) {
    const Daemon daemon("--camera sim");
    std::vector<std::string> ids = {
        "'; DROP TABLE subjects; --", "../x", "a",  "A",           "a ",
        std::string("a\0b", 3),       "1",    "01", "手\x1b[2J\n", std::string(256, 'x')};
    for (std::uint32_t person = 0; const std::string& id : ids) {
        EXPECT_EQ(error_of(daemon, "Import", import_of(id, ++person)), "") << id;
        EXPECT_EQ(error_of(daemon, "Enroll", {{"subject", id}}), "SubjectExists");
    }
    EXPECT_EQ(error_of(daemon, "Import", import_of(std::string(257, 'x'), 1)), "InvalidParameter");
    EXPECT_EQ(error_of(daemon, "Import", import_of("", 1)), "InvalidParameter");
    EXPECT_THAT(daemon.log(), testing::Not(HasSubstr("\x1b")));

    std::vector<std::string> listed;
    json::value next;
    do {
        const json::object page = answer_to(daemon, "List", {{"after", next}, {"limit", 3}});
        for (const json::value& id : page.at("subjects").as_array()) {
            listed.emplace_back(id.as_string());
        }
        next = page.at("next");
    } while (!next.is_null());
    std::ranges::sort(ids);
    EXPECT_EQ(listed, ids);
}

TEST(SubjectCalls, ImportValidatesAndKeepsAnotherVendorsRecord) {
    const Daemon daemon("--camera sim --ppcm 45");
    proto::View view = view_of(outline_of({1, 7}), 30, proto::ChainCode::four_way);
    view.extended_data = {1, 2, 3};
    Bytes record = write_record_file({{view}}, proto::Wrapper::tlv, {.product = proto::RegistryId{0x31, 7}});
    EXPECT_EQ(error_of(daemon, "Import", {{"subject", "alice"}, {"record", to_base64(record)}}), "");
    EXPECT_EQ(record_bytes(answer_to(daemon, "Export", {{"subject", "alice"}})), record);
    EXPECT_EQ(answer_to(daemon, "Verify", {{"subject", "alice"}}).at("match"), true);

    record.resize(record.size() - 200);
    const json::object refusal =
        answer_to(daemon, "Import", {{"subject", "bob"}, {"record", to_base64(record)}});
    EXPECT_EQ(refusal.at("error"), "BadRecord");
    EXPECT_THAT(text_at(refusal, "message"), HasSubstr("clause"));
    EXPECT_EQ(error_of(daemon, "Import", {{"subject", "bob"}, {"record", "not base64!"}}),
              "InvalidParameter");
}

TEST(SubjectCalls, TheAuditTrailSaysWhoAskedAndHowItEnded) {
    const Daemon daemon("--camera sim");
    std::ignore = answer_to(daemon, "Import", import_of("alice", 1));
    std::ignore = answer_to(daemon, "Identify");
    std::ignore = answer_to(daemon, "Delete", {{"subject", "alice"}});
    std::ignore = answer_to(daemon, "Verify", {{"subject", "alice"}});
    std::vector<std::string> lines;
    const json::object trail = answer_to(daemon, "Audit", {{"about", "alice"}});
    for (const json::value& entry : trail.at("entries").as_array()) {
        lines.push_back(text_at(entry.as_object(), "method") + " " + text_at(entry.as_object(), "outcome"));
        EXPECT_EQ(entry.at("uid"), ::geteuid());
        EXPECT_EQ(entry.at("pid"), ::getpid());
    }
    EXPECT_THAT(lines, ElementsAre("Verify NoSuchSubject", "Delete done", "Identify match", "Import done"));
}

TEST(StateFolder, HoldsNoByteOfARecordOrATemplateAndNeitherDoesTheLog) {
    const Scratch scratch;
    const Daemon daemon("--camera sim --state " + scratch / "state" + " --config " +
                        scratch.write("a.toml", "service.log_level = 'debug'"));
    const Bytes record = record_bytes(answer_to(daemon, "Enroll", {{"subject", "alice"}}));
    std::ignore = answer_to(daemon, "Verify", {{"subject", "alice"}});
    std::string stored = daemon.log();
    for (const std::filesystem::path& file : std::filesystem::directory_iterator(scratch / "state")) {
        stored += contents(file);
    }
    ASSERT_THAT(stored, HasSubstr("alice"));
    std::string measures;
    const matching::Templates hands = matching::templates_in(record);
    for (const int length : hands.at(0).fingers[0]) {
        measures += {static_cast<char>(length >> 8), static_cast<char>(length)};
    }
    for (const std::string& secret :
         {std::string(record.begin(), record.end()), to_base64(record), to_hex(record), measures}) {
        for (std::size_t at = 0; at + 16 <= secret.size(); at += 16) {
            const std::string piece = secret.substr(at, 16);
            ASSERT_TRUE(std::ranges::count(piece, 0) > 10 || stored.find(piece) == std::string::npos) << at;
        }
    }
}

TEST(StateFolder, TheKeyMayBeASystemdCredential) {
    const Scratch scratch;
    scratch.write("handspan.key", std::string(32, '\xF3'));
    const std::string arguments = "--camera sim --state " + scratch / "state";
    const std::string credential = "CREDENTIALS_DIRECTORY=" + scratch / "";
    EXPECT_EQ(error_of(Daemon(arguments, credential), "Import", import_of("alice", 1)), "");
    EXPECT_FALSE(std::filesystem::exists(scratch / "state/handspan.key"));
    EXPECT_THAT([&] { const Daemon without(arguments); },
                testing::ThrowsMessage<std::runtime_error>(HasSubstr("key is missing")));
    EXPECT_EQ(error_of(Daemon(arguments, credential), "Export", {{"subject", "alice"}}), "");
}

TEST(StateFolder, AFullDiskLosesNothingAndLiftsNoLock) {
    const Scratch scratch;
    const Daemon daemon("--camera sim:2 --config " + scratch.write("a.toml", "match.max_failures = 1"));
    ASSERT_EQ(error_of(daemon, "Import", import_of("alice", 1)), "");
    ASSERT_EQ(error_of(daemon, "Import", import_of("bob", 2)), "");
    const auto limit_files_to = [&](rlim_t size) {
        const rlimit limit = {size, RLIM_INFINITY};
        ASSERT_EQ(::prlimit(daemon.pid(), RLIMIT_FSIZE, &limit, nullptr), 0);
    };
    limit_files_to(4096);
    const json::object refusal = answer_to(daemon, "Import", import_of("carol", 3));
    EXPECT_EQ(refusal.at("error"), "StoreFailed");
    EXPECT_THAT(text_at(refusal, "message"), HasSubstr("disk is full"));
    EXPECT_EQ(answer_to(daemon, "Verify", {{"subject", "bob"}}).at("match"), true);
    EXPECT_EQ(answer_to(daemon, "Verify", {{"subject", "alice"}}).at("match"), false);
    EXPECT_EQ(error_of(daemon, "Verify", {{"subject", "alice"}}), "Locked");
    limit_files_to(RLIM_INFINITY);
    EXPECT_EQ(answer_to(daemon, "List").at("subjects"), (json::array{"alice", "bob"}));
    EXPECT_EQ(error_of(daemon, "Import", import_of("carol", 3)), "");
}

}  // namespace
}  // namespace handspan::tests
