// The member of SubjectTable that extracts all templates again after the matcher has changed.
#include <fmt/format.h>

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "daemon/store/subject_table.h"
#include "daemon/system/log.h"
#include "daemon/system/systemd.h"

namespace handspan::daemon {
namespace {

/// While templates are extracted again, systemd is asked for this much more time after so many subjects.
constexpr std::chrono::minutes rebuild_extension{10};
constexpr std::size_t subjects_per_extension = 100;

}  // namespace

void SubjectTable::rebuild_templates() {
    std::vector<std::string> ids;
    for_each([&](Subject subject) {
        // Skip a subject whose templates fail authentication. Sealing new ones would authenticate a threshold
        // that may have been tampered with.
        if (key_->open(templates_.get(subject.templates_slot), associated_data_of("templates", subject))) {
            ids.push_back(std::move(subject.id));
        }
    });
    if (!ids.empty()) {
        log(LogLevel::info,
            fmt::format("the matcher has changed; extracting the templates of {} records again", ids.size()));
    }
    database_->transact(Database::Durability::power_cut, [&] {
        for (std::size_t i = 0; i < ids.size(); ++i) {
            if (i % subjects_per_extension == 0) {
                systemd::extend_start_timeout(rebuild_extension);
                systemd::show_status(
                    fmt::format("Extracting the templates again: {} of {} done.", i, ids.size()));
            }
            Subject subject = find(ids[i]);
            // A recent placement has no record to extract it from again.
            erase_history(subject);
            const std::optional<Bytes> record = record_if_intact(subject);
            try {
                subject.hands = matching::templates_in(record.value_or(Bytes()));
            } catch (const matching::UnusableRecord&) {
                subject.hands.clear();
            }
            write(subject);
        }
        database_->run("UPDATE store SET template_version = ?", std::int64_t{matching::template_version});
    });
}

}  // namespace handspan::daemon
