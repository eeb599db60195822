#include "proto/fleet/subject_version.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <random>

namespace handspan::proto {
namespace {

constexpr std::size_t change_digits = 16;
/// Far more than any subject reaches, and far from an overflow.
constexpr std::int64_t max_depth = std::int64_t{1} << 48;

template <class Number>
bool parse_whole(std::string_view text, Number& number, int base) {
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number, base);
    return error == std::errc() && end == text.data() + text.size();
}

std::optional<std::vector<ChangeId>> changes_from_text(std::string_view text) {
    std::vector<ChangeId> changes(text.size() / change_digits);
    for (std::size_t i = 0; i < changes.size(); ++i) {
        if (!parse_whole(text.substr(i * change_digits, change_digits), changes[i], 16)) {
            return std::nullopt;
        }
    }
    return text.size() % change_digits == 0 ? std::optional(changes) : std::nullopt;
}

}  // namespace

ChangeId random_change_id() {
    thread_local std::random_device source("getentropy");
    return std::uniform_int_distribution<ChangeId>()(source);
}

void SubjectVersion::add_change(ChangeId change) {
    ++depth;
    changes.insert(changes.begin(), change);
    changes.resize(std::min(changes.size(), max_changes));
}

void SubjectVersion::add_deletion(ChangeId deletion) {
    add_change(deletion);
    deletions.insert(deletion);
}

bool SubjectVersion::knows_deletions_of(const SubjectVersion& other) const {
    return std::ranges::includes(deletions, other.deletions);
}

bool SubjectVersion::descends_from(const SubjectVersion& other) const {
    return other.changes.empty() || std::ranges::find(changes, other.latest()) != changes.end() ||
           depth - other.depth >= static_cast<std::int64_t>(max_changes);
}

std::string to_text(const SubjectVersion& version) {
    return fmt::format("{}:{:016x}:{:016x}", version.depth, fmt::join(version.changes, ""),
                       fmt::join(version.deletions, ""));
}

std::optional<SubjectVersion> version_from_text(std::string_view text) {
    const std::size_t first = text.find(':');
    const std::size_t last = text.rfind(':');
    std::int64_t depth = 0;
    if (first == last || !parse_whole(text.substr(0, first), depth, 10) || depth < 1 || depth > max_depth) {
        return std::nullopt;
    }
    const auto changes = changes_from_text(text.substr(first + 1, last - first - 1));
    const auto deletions = changes_from_text(text.substr(last + 1));
    if (!changes || !deletions || changes->empty() || changes->size() > SubjectVersion::max_changes) {
        return std::nullopt;
    }
    return SubjectVersion{depth, *changes, {deletions->begin(), deletions->end()}};
}

Winner winner_of(SubjectCopy kiosk, SubjectCopy fleet) {
    const bool kiosk_knows_all = kiosk.version->knows_deletions_of(*fleet.version);
    const bool fleet_knows_all = fleet.version->knows_deletions_of(*kiosk.version);
    if (!kiosk_knows_all) {
        return fleet_knows_all ? Winner::fleet : Winner::neither;
    }
    if (!fleet_knows_all) {
        return Winner::kiosk;
    }
    // Both know the same deletions, so an enrolment among them was made after the last one.
    if (kiosk.deleted != fleet.deleted) {
        return kiosk.deleted ? Winner::fleet : Winner::kiosk;
    }
    const bool is_later =
        kiosk.version->latest() != fleet.version->latest() && kiosk.version->descends_from(*fleet.version);
    return is_later ? Winner::kiosk : Winner::fleet;
}

}  // namespace handspan::proto
