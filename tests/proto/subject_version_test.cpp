#include "proto/fleet/subject_version.h"

#include <gmock/gmock.h>

#include <array>
#include <random>

namespace handspan::proto {
namespace {

struct Copy {
    SubjectVersion version;
    bool deleted = false;

    bool operator==(const Copy&) const = default;

    [[nodiscard]] Copy changed(ChangeId change) const {
        Copy next = {version};
        next.version.add_change(change);
        return next;
    }
    [[nodiscard]] Copy erased(ChangeId deletion) const {
        Copy next = {version, true};
        next.version.add_deletion(deletion);
        return next;
    }
};

Winner winner(const Copy& kiosk, const Copy& fleet) {
    return winner_of({&kiosk.version, kiosk.deleted}, {&fleet.version, fleet.deleted});
}

TEST(SubjectVersions, TheLaterOfTwoWinsAndTheFleetWinsATie) {
    const Copy first = Copy().changed(1);
    EXPECT_EQ(winner(first.changed(2), first), Winner::kiosk);
    EXPECT_EQ(winner(first, first.changed(2)), Winner::fleet);
    EXPECT_EQ(winner(first, first), Winner::fleet);
    EXPECT_EQ(winner(first.changed(2).changed(3), first.changed(4)), Winner::fleet);
    EXPECT_EQ(winner(Copy(), first), Winner::fleet);
}

TEST(SubjectVersions, ADeletionWinsUnlessTheEnrolmentKnewOfIt) {
    const Copy first = Copy().changed(1);
    const Copy deleted = first.erased(2);
    Copy busy = first;
    for (ChangeId change = 100; change < 300; ++change) {
        busy = busy.changed(change);
    }
    EXPECT_EQ(winner(deleted, busy), Winner::kiosk);
    EXPECT_EQ(winner(busy, deleted), Winner::fleet);
    EXPECT_EQ(winner(deleted.changed(3), deleted), Winner::kiosk);
    EXPECT_EQ(winner(deleted, deleted.changed(3)), Winner::fleet);
    EXPECT_EQ(winner(first.erased(4), deleted.changed(3)), Winner::neither);
    // The first change has dropped out of the list by now.
    EXPECT_EQ(winner(busy, first), Winner::kiosk);
    EXPECT_EQ(busy.version.changes.size(), SubjectVersion::max_changes);
}

TEST(SubjectVersions, KiosksThatChangeAndSynchroniseAtRandomEndEqual) {
    std::mt19937_64 random(17);
    const auto synchronise = [&](Copy& kiosk, Copy& fleet) {
        if (winner(kiosk, fleet) == Winner::neither) {
            kiosk.version.deletions.merge(std::set(fleet.version.deletions));
            kiosk = {kiosk.changed(random()).version, true};
        }
        winner(kiosk, fleet) == Winner::kiosk ? fleet = kiosk : kiosk = fleet;
    };
    for (int run = 0; run < 300; ++run) {
        Copy fleet = Copy().changed(random());
        std::array<Copy, 4> kiosks;
        kiosks.fill(fleet);
        std::set<ChangeId> deletions;
        for (int step = 0; step < 40; ++step) {
            Copy& kiosk = kiosks.at(random() % kiosks.size());
            if (const auto action = random() % 8; action == 0) {
                kiosk = kiosk.erased(random());
                deletions.insert(kiosk.version.latest());
            } else if (action < 4) {
                kiosk = kiosk.changed(random());
            } else {
                synchronise(kiosk, fleet);
            }
        }
        for (std::size_t i = 0; i < 2 * kiosks.size(); ++i) {
            synchronise(kiosks.at(i % kiosks.size()), fleet);
        }
        ASSERT_THAT(kiosks, testing::Each(fleet));
        ASSERT_EQ(fleet.version.deletions, deletions);
    }
}

TEST(SubjectVersions, TheTextIsFixed) {
    const SubjectVersion version = Copy().changed(0xAB).erased(UINT64_MAX).version;
    const std::string text = "2:ffffffffffffffff00000000000000ab:ffffffffffffffff";
    EXPECT_EQ(to_text(version), text);
    EXPECT_EQ(version_from_text(text), version);
    for (const char* bad :
         {"", "1::", "0:00000000000000ab:", "1:ab:", "1:00000000000000ab", "1:00000000000000ab:x",
          "-1:00000000000000ab:", "1:-0000000000000ab:", "1:00000000000000ab::"}) {
        EXPECT_FALSE(version_from_text(bad)) << bad;
    }
}

}  // namespace
}  // namespace handspan::proto
