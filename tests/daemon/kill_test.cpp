#include <gmock/gmock.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <random>
#include <span>
#include <string>
#include <thread>
#include <vector>

#include "codecs/image_file.h"
#include "tests/daemon/calls.h"
#include "tests/daemon/stores.h"
#include "tests/support/pictures.h"

namespace handspan::tests {
namespace {

struct Change {
    std::string method;
    std::string id;
    Bytes record;  ///< Empty for a deletion, and for an enrolment that was not answered.
};

/// Makes changes, and tracks what the store must contain after those that the service acknowledged.
class ExpectedStore {
public:
    /// Makes changes until the service dies. Each `worker` has ids of its own.
    void work(const Daemon& daemon, int worker, std::uint32_t seed) try {
        std::mt19937 random(seed);
        proto::varlink::Client client = daemon.connect();
        for (;;) {
            const std::string id = std::to_string(worker) + "-" + std::to_string(random() % 8);
            json::object parameters = {{"subject", id}, {"replace", true}};
            pending_ = {"Enroll", id};
            if (worker > 0 && !subjects_[id].record.empty() && random() % 2 == 0) {
                pending_->method = "Delete";
                parameters.erase("replace");
            } else if (worker > 0) {
                pending_ = {"Import", id, records_.at(random() % records_.size())};
                parameters["undelete"] = true;
                parameters["record"] = to_base64(pending_->record);
            }
            const json::object reply = client.call(pending_->method, parameters);
            subjects_[id] = {subjects_[id].revision + 1,
                             worker == 0 ? record_bytes(reply) : pending_->record};
            ++acknowledged[pending_->method];
            pending_.reset();
        }
    } catch (const proto::varlink::Unreachable&) {
        ++interrupted[pending_ ? pending_->method : "none"];
    }

    /// The change that the kill interrupted may be saved completely or not at all.
    void check(const daemon::SubjectTable& store) {
        if (pending_) {
            const daemon::Subject subject = store.find(pending_->id);
            if (Expected& expected = subjects_[subject.id]; subject.revision == expected.revision + 1) {
                expected = {subject.revision,
                            pending_->method == "Enroll" ? store.record_of(subject) : pending_->record};
                ++landed_unanswered;
            }
            pending_.reset();
        }
        for (const auto& [id, expected] : subjects_) {
            const daemon::Subject subject = store.find(id);
            ASSERT_EQ(subject.revision, expected.revision) << id;
            ASSERT_EQ(subject.deleted, expected.record.empty()) << id;
            ASSERT_TRUE(subject.deleted || (store.record_of(subject) == expected.record &&
                                            subject.hands == matching::templates_in(expected.record)))
                << id;
        }
    }

    std::map<std::string, int> acknowledged;
    std::map<std::string, int> interrupted;
    int landed_unanswered = 0;

private:
    struct Expected {
        std::int64_t revision = 0;
        Bytes record;
    };

    std::vector<Bytes> records_ = {
        simulated_record(1), simulated_record(2), simulated_record(3),
        write_record_file({std::vector(9, simulated_view(4))}, proto::Wrapper::tlv)};
    std::map<std::string, Expected> subjects_;
    std::optional<Change> pending_;
};

/// Checks a copy of the store, so that the next service still has to recover the write-ahead log itself.
void check_copy(const std::string& state, std::span<ExpectedStore> expectations) {
    const Scratch copy;
    std::filesystem::copy(state, copy / "state");
    daemon::Store store(daemon::StoreFile(copy / "state"));
    const daemon::StoreFile& file = store.file();
    for (ExpectedStore& expectation : expectations) {
        expectation.check(store.read().subjects);
    }
    for (const std::string table : {"records", "templates"}) {
        ASSERT_EQ(file.database().run("SELECT count(*) FROM " + table +
                                      " WHERE sealed != zeroblob(length(sealed))"),
                  file.database().run("SELECT count(*) FROM subjects WHERE NOT deleted"));
    }
}

/// HANDSPAN_KILLS makes it a soak test.
TEST(Kills, LoseNoAcknowledgedChangeAndLeaveNoneHalfDone) {
    const Scratch scratch;
    codecs::write_png(scratch / "hand.png",
                      drivers::SimulatedReader({.frame = {480, 360}, .ppcm = 17}).picture({1, 1}));
    const std::string arguments =
        "--camera replay:" + scratch / "hand.png" + " --state " + scratch / "state" + " --config " +
        scratch.write("a.toml",
                      "enroll.placements = 1\nenroll.duplicates = 'allow'\ncapture.steady_frames = 2");
    std::mt19937 random(1);
    std::array<ExpectedStore, 2> expectations;
    const int kills = soak_length("HANDSPAN_KILLS", 20);
    for (int kill = 0; kill < kills && !HasFailure(); ++kill) {
        Daemon daemon(arguments);
        {
            const std::jthread enroller(&ExpectedStore::work, expectations.data(), std::cref(daemon), 0,
                                        random());
            const std::jthread importer(&ExpectedStore::work, &expectations[1], std::cref(daemon), 1,
                                        random());
            std::this_thread::sleep_for(std::chrono::microseconds(random() % 250'000));
            EXPECT_EQ(daemon.stop(SIGKILL), -1) << daemon.log();
        }
        check_copy(scratch / "state", expectations);
    }
    EXPECT_GT(expectations[1].acknowledged["Delete"], 0);
    for (const ExpectedStore& expectation : expectations) {
        std::cout << "figure: " << kills << " kills; acknowledged "
                  << testing::PrintToString(expectation.acknowledged) << "; cut off "
                  << testing::PrintToString(expectation.interrupted) << ", of which whole "
                  << expectation.landed_unanswered << '\n';
    }
}

}  // namespace
}  // namespace handspan::tests
