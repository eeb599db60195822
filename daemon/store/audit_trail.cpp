#include "daemon/store/audit_trail.h"

namespace handspan::daemon {

std::int64_t AuditTrail::add(const AuditEntry& entry) {
    std::int64_t number = 0;
    database_->transact(Database::Durability::crash, [&] {
        number = database_->run(
            "INSERT INTO audit (time, uid, pid, method, subject, outcome) VALUES (?, ?, ?, ?, ?, ?) "
            "RETURNING number",
            entry.time.time_since_epoch().count(), entry.uid, entry.pid, entry.method, entry.subject,
            entry.outcome);
        database_->run("DELETE FROM audit WHERE number <= ?", number - capacity_);
    });
    return number;
}

void AuditTrail::complete(const AuditEntry& entry) {
    database_->transact(Database::Durability::crash, [&] {
        database_->run("UPDATE audit SET subject = ?, outcome = ? WHERE number = ?", entry.subject,
                       entry.outcome, entry.number);
    });
}

void AuditTrail::add_refusal(const AuditEntry& entry) {
    database_->transact(Database::Durability::crash, [&] {
        const std::int64_t like = database_->run(
            "SELECT number FROM (SELECT * FROM audit ORDER BY number DESC LIMIT 100) "
            "WHERE uid = ? AND method = ? AND outcome = ? AND abs(time - ?) < 60 LIMIT 1",
            entry.uid, entry.method, entry.outcome, entry.time.time_since_epoch().count());
        if (like == 0) {
            add(entry);
        } else {
            database_->run("UPDATE audit SET count = count + 1 WHERE number = ?", like);
        }
    });
}

std::vector<AuditEntry> AuditTrail::page(std::int64_t before, std::int64_t limit,
                                         const std::string& subject) const {
    Statement row = database_->query(
        "SELECT number, time, uid, pid, method, subject, outcome, count FROM audit "
        "WHERE number < ? AND ? IN ('', subject) ORDER BY number DESC LIMIT ?",
        before, subject, limit);
    std::vector<AuditEntry> entries;
    while (row.step()) {
        entries.push_back({row.integer(0), Time(std::chrono::seconds(row.integer(1))), row.integer(2),
                           row.integer(3), row.text(4), row.text(5), row.text(6), row.integer(7)});
    }
    return entries;
}

}  // namespace handspan::daemon
