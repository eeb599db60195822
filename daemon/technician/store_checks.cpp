#include "daemon/technician/store_checks.h"

#include <fmt/format.h>

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <string>
#include <system_error>

#include "base/text.h"
#include "proto/varlink/finding.h"

namespace handspan::daemon {
namespace {

/// Room for some thousands of enrolments and for SQLite's write-ahead log.
constexpr std::uintmax_t min_free_mib = 64;
/// This program did not exist earlier, so a clock that shows an earlier time has not been set.
constexpr std::chrono::sys_days earliest_plausible_day = std::chrono::year(2024) / 1 / 1;
/// Time synchronisation may step the clock back by a little.
constexpr std::chrono::seconds max_clock_step{60};

json::object integrity_finding(const Registry::Health& health, const std::filesystem::path& state) {
    if (health.damaged > 0) {
        return proto::finding("store", "failed", fmt::format("Damaged enrolments: {}.", health.damaged),
                              "`handspan list` shows them. Enroll or import them again.");
    }
    std::error_code unknown;
    const std::uintmax_t free_mib = std::filesystem::space(state, unknown).available >> 20;
    const std::string detail = fmt::format("It is intact, and its disk has {} MiB free.", free_mib);
    return free_mib < min_free_mib ? proto::finding("store", "warning", detail, "Make room on that disk.")
                                   : proto::finding("store", "ok", detail);
}

json::object shape_only_finding(std::size_t count) {
    if (count == 0) {
        return proto::finding("enrolments", "ok", "None is matched by shape alone.");
    }
    return proto::finding(
        "enrolments", "warning",
        fmt::format("Subjects who were enrolled without a calibration, and are matched by shape alone: {}.",
                    count),
        "`handspan list` names them. Once the reader is calibrated, enroll them again with --replace.");
}

json::object sinking_finding(std::size_t count) {
    if (count == 0) {
        return proto::finding("scores", "ok", "No subject's scores are sinking.");
    }
    return proto::finding(
        "scores", "warning",
        fmt::format("Subjects whose scores are sinking, and who may soon be rejected: {}.", count),
        "`handspan list` names them. If they are many, clean and check the reader. Otherwise enroll them "
        "again with --replace.");
}

json::object skin_pattern_finding(std::size_t count) {
    if (count == 0) {
        return proto::finding("patterns", "ok", "Every subject has a skin pattern.");
    }
    return proto::finding(
        "patterns", "warning",
        fmt::format(
            "Subjects who were enrolled without a skin pattern, and are matched by their outline alone: {}.",
            count),
        "`handspan list` names them. Enroll them again with --replace.");
}

json::object impostor_finding(const matching::ImpostorTest& test) {
    const std::string found = fmt::format("Of {} pairs of different subjects' hands, {:.2f} % match",
                                          test.pairs, 100 * test.false_match_rate);
    if (!test.correction.is_needed()) {
        return proto::finding("impostors", "ok", found + ".");
    }
    return proto::finding("impostors", "warning",
                          fmt::format("Scores run high on this reader, so outlines lose {:.1f} points and "
                                      "skin patterns {:.1f}. {}, and {:.2f} % would without that.",
                                      test.correction.outline, test.correction.skin_pattern, found,
                                      100 * test.uncorrected_false_match_rate),
                          "Something makes all hands look alike, and more people are rejected. Check the "
                          "focus, the lamp and the glass, calibrate, and enroll again with --replace.");
}

json::object fleet_finding(const FleetStatus& fleet) {
    constexpr const char* remedy =
        "Changes and deletions do not travel meanwhile. See `journalctl -u handspan-sync`.";
    if (!fleet.problem.empty()) {
        return proto::finding("fleet", "warning", fleet.problem, remedy);
    }
    if (!fleet.is_caught_up()) {
        return proto::finding(
            "fleet", "warning",
            fmt::format("It has not caught up in the last minute. Changes still to take: {}; to send: {}.",
                        fleet.behind, fleet.unsent),
            remedy);
    }
    return proto::finding("fleet", "ok",
                          fmt::format("It has caught up. Changes still to send: {}.", fleet.unsent));
}

json::object clock_finding(Time now, Time latest_stored) {
    constexpr const char* remedy =
        "Records and the audit trail take their times from it. Set the clock, and check its battery or its "
        "time server.";
    if (now < earliest_plausible_day) {
        return proto::finding("clock", "failed",
                              fmt::format("It shows {}, so it has not been set.", iso_time(now)), remedy);
    }
    if (now + max_clock_step < latest_stored) {
        // Only a warning: the clock may be right now, and have been ahead before.
        return proto::finding(
            "clock", "warning",
            fmt::format("It shows {}, but the store has an entry from {}, so it was set back.", iso_time(now),
                        iso_time(latest_stored)),
            remedy);
    }
    return proto::finding("clock", "ok", fmt::format("It shows {}.", iso_time(now)));
}

}  // namespace

json::array store_findings(const Registry::Health& health, const std::filesystem::path& state, Time now) {
    json::array findings({integrity_finding(health, state), shape_only_finding(health.shape_only),
                          sinking_finding(health.sinking), clock_finding(now, health.latest_time)});
    if (health.impostor_test) {
        findings.push_back(impostor_finding(*health.impostor_test));
    }
    if (health.without_skin_pattern) {
        findings.push_back(skin_pattern_finding(*health.without_skin_pattern));
    }
    if (health.fleet.is_member || !health.fleet.problem.empty()) {
        findings.push_back(fleet_finding(health.fleet));
    }
    return findings;
}

json::object retention_finding(const Retention& retention, const FleetStatus& fleet) {
    const Retention::Hold hold = retention.hold(fleet);
    if (!hold.cause.empty()) {
        return proto::finding("retention", "warning", hold.cause, hold.remedy);
    }
    const int days = retention.unused_days();
    return proto::finding(
        "retention", "ok",
        days == 0
            ? "Subjects are erased when they expire."
            : fmt::format("Subjects are erased when they expire, or have been unused for {} days.", days));
}

}  // namespace handspan::daemon
