#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

// Which changes have led to a kiosk's copy of a subject, and the rule that orders two copies.
namespace handspan::proto {

/// A change is named by a random number, because a counter would repeat itself after a restore.
using ChangeId = std::uint64_t;

ChangeId random_change_id();

struct SubjectVersion {
    static constexpr std::size_t max_changes = 64;

    /// How many changes the subject has gone through.
    std::int64_t depth = 0;
    /// The last `max_changes` of them, latest first.
    std::vector<ChangeId> changes;
    /// Every deletion among them. None is ever dropped, so no age of a copy can hide one.
    std::set<ChangeId> deletions;

    bool operator==(const SubjectVersion&) const = default;

    [[nodiscard]] ChangeId latest() const { return changes.empty() ? 0 : changes.front(); }
    void add_change(ChangeId change);
    void add_deletion(ChangeId deletion);

    [[nodiscard]] bool knows_deletions_of(const SubjectVersion& other) const;
    /// Whether `other` is this version or an earlier one that led to it. A version that is too far ahead to
    /// tell counts as a descendant.
    [[nodiscard]] bool descends_from(const SubjectVersion& other) const;
};

/// The depth, the changes and the deletions, with colons between. A change is 16 hexadecimal digits.
std::string to_text(const SubjectVersion& version);
std::optional<SubjectVersion> version_from_text(std::string_view text);

struct SubjectCopy {
    const SubjectVersion* version = nullptr;
    bool deleted = false;
};

enum class Winner : std::uint8_t {
    kiosk,
    fleet,
    neither,  ///< Each copy lacks a deletion of the other, so the subject is deleted.
};

/// Decides between a kiosk's copy and the one in the fleet's database. docs/fleet.md states the rule.
Winner winner_of(SubjectCopy kiosk, SubjectCopy fleet);

}  // namespace handspan::proto
