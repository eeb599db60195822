#include "daemon/recognition/match_recorder.h"

#include <utility>

namespace handspan::daemon {

bool MatchRecorder::save() {
    const auto write = [this, entries = std::exchange(entries_, {})](Tables& tables) {
        for (const auto& [id, time] : uses_) {
            tables.times.add_activity(id, time);
        }
        for (const HistoryEntry& entry : entries) {
            if (const Subject subject = tables.subjects.find(entry.subject);
                subject.revision == entry.revision) {
                History history = tables.subjects.history_of(subject);
                matching::HandHistory& hand = history.at(entry.placement.hand.left);
                add_score(hand, entry.score);
                if (entry.is_confident && settings_->adapt) {
                    add_placement(hand, entry.placement);
                }
                tables.subjects.set_history(subject, history);
            }
        }
    };
    if (!uses_.empty()) {
        log_.attempt([&] {
            store_->write(write, Store::Durability::crash);
            uses_.clear();
        });
    }
    return uses_.empty();
}

void MatchRecorder::erase_unwanted_placements() {
    const auto erase = [](Tables& tables) {
        for (const std::string& id : tables.subjects.ids()) {
            const Subject subject = tables.subjects.find(id);
            if (auto [right, left] = tables.subjects.history_of(subject);
                !right.placements.empty() || !left.placements.empty()) {
                right.placements = left.placements = {};
                tables.subjects.set_history(subject, {right, left});
                tables.effects.has_erased = true;
            }
        }
    };
    if (!settings_->adapt) {
        FailureLog("erase the recent placements, which stay unused until the next reload or start")
            .attempt([&] { store_->write(erase); });
    }
}

}  // namespace handspan::daemon
