#include <gmock/gmock.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <numeric>
#include <random>
#include <string>
#include <vector>

#include "daemon/store/registry.h"
#include "daemon/store/subject_errors.h"
#include "tests/support/records.h"
#include "tests/support/scratch.h"

namespace handspan::daemon {
namespace {

class Purge : public testing::Test {
protected:
    void enroll(const std::string& id) {
        registry.enroll({id, record, {.expires = now() + std::chrono::days(9)}});
        registry.audit().add({.time = now(), .method = "Import", .subject = id});
    }

    [[nodiscard]] bool files_hold(const std::string& text) const {
        return (tests::contents(file) + tests::contents(file + "-wal")).find(text) != std::string::npos;
    }

    tests::Scratch scratch;
    std::string file = scratch / "state/handspan.db";
    Bytes record = tests::simulated_record(1);
    Registry registry{scratch / "state", {.duplicates = config::Duplicates::allow}};
};

/// Long ids in a random order make SQLite split and merge many pages, which leaves copies of rows behind.
TEST_F(Purge, LeavesNoCopyOfAnIdInTheFiles) {
    const auto id_of = [](int number) {
        return "<subject " + std::to_string(number) + ">" + std::string(number, 'x');
    };
    std::vector<int> numbers(200);
    std::iota(numbers.begin(), numbers.end(), 0);
    std::ranges::shuffle(numbers, std::mt19937(1));
    std::vector<std::string> all;
    for (const int number : numbers) {
        enroll(all.emplace_back(id_of(number)));
        Database(file).run("INSERT INTO conflicts (time, subject, outcome) VALUES (1, ?, 'lost')",
                           all.back());
    }
    for (int number = 0; number < 200; number += 2) {
        registry.erase(id_of(number));
    }
    const Purged purged = registry.purge(all);
    EXPECT_EQ(purged.marks, 100);
    EXPECT_EQ(purged.audit_entries, 100);
    for (int number = 0; number < 200; ++number) {
        EXPECT_EQ(files_hold("<subject " + std::to_string(number) + ">"), number % 2 == 1) << number;
    }
    EXPECT_EQ(registry.audit().page(INT64_MAX, 999, "").size(), 200);
    EXPECT_EQ(registry.fleet().conflicts(999).size(), 100);
    enroll("later");
    EXPECT_EQ(registry.subjects().record_of(registry.enrolled(id_of(1))), record);
    EXPECT_EQ(registry.check().damaged, 0);
}

TEST_F(Purge, ByAgeTakesOldMarksAndIdsThatWereNeverEnrolled) {
    for (const char* id : {"old-mark", "new-mark", "enrolled"}) {
        enroll(id);
    }
    registry.erase("old-mark");
    registry.erase("new-mark");
    Database(file).script(
        "UPDATE subjects SET changed = 9 WHERE id != 'new-mark'; UPDATE audit SET time = 9");
    registry.audit().add({.time = time_of(9), .subject = "old-typo"});
    registry.audit().add({.time = now(), .subject = "new-typo"});
    EXPECT_EQ(registry.purge_until(now() - std::chrono::days(1)).audit_entries, 2);
    for (const std::string id : {"old-mark", "new-mark", "old-typo", "new-typo"}) {
        EXPECT_EQ(files_hold(id), id.starts_with("new")) << id;
    }
    EXPECT_THROW(registry.purge_subject("enrolled"), RefusedParameter);
    EXPECT_EQ(registry.audit().page(INT64_MAX, 9, "enrolled").size(), 1);
}

TEST_F(Purge, AFleetMemberKeepsMarksThatAreUnsent) {
    for (const char* id : {"first", "second"}) {
        enroll(id);
        registry.erase(id);
    }
    Database(file).script("UPDATE fleet SET cursor = 'joined'; UPDATE subjects SET unsent = id = 'second'");
    EXPECT_EQ(registry.purge_subject("second").unsent, 1);
    const Purged purged = registry.purge_until(now());
    EXPECT_EQ(purged.marks, 1);
    EXPECT_EQ(purged.unsent, 1);
    EXPECT_EQ(registry.purge({"second"}).marks, 1);
}

}  // namespace
}  // namespace handspan::daemon
