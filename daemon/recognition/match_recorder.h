#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "config/settings.h"
#include "daemon/store/store.h"
#include "daemon/system/failure_log.h"
#include "matching/adaptation.h"

namespace handspan::daemon {

/// What a match adds to its subject's history.
struct HistoryEntry {
    std::string subject;
    std::int64_t revision = 0;
    matching::RecentPlacement placement;
    matching::AdaptedScore score;
    bool is_confident = false;
};

/// Keeps the times of matches, and their subjects' histories. Noting and saving are two steps, so that a
/// match's reply need not wait for the store.
class MatchRecorder {
public:
    MatchRecorder(Store& store, const config::Matching& settings) : store_(&store), settings_(&settings) {}

    void note_use(const std::string& id, Time time) { uses_[id] = time; }
    void note(HistoryEntry entry) { entries_.push_back(std::move(entry)); }

    /// Returns whether the store now has every use. A failure is logged, and the uses wait for the next call.
    bool save();
    /// If the settings keep no recent placements, this erases those of all subjects, and keeps their scores.
    void erase_unwanted_placements();

private:
    Store* store_;
    const config::Matching* settings_;
    std::map<std::string, Time> uses_;
    std::vector<HistoryEntry> entries_;
    FailureLog log_{"keep the times of last use, recent placements and scores"};
};

}  // namespace handspan::daemon
