#pragma once

#include <fmt/format.h>

#include <string>
#include <string_view>

#include "proto/varlink/json.h"

namespace handspan::sync {

/// What a command prints, with --json and without.
struct Outcome {
    json::object report;
    std::string text;
    bool found_problem = false;
};

/// The sentence for a row of the table of conflicts.
inline std::string conflict_text(std::string_view subject, std::string_view outcome) {
    if (outcome == "damaged_row") {
        return fmt::format(
            "The database's row for {} is missing or not authentic, and was skipped. Find out who can write "
            "to the database. `handspan-sync recover` has every kiosk send its copy again.",
            subject.empty() ? "a subject" : fmt::format("\"{}\"", subject));
    }
    return fmt::format("A change to \"{}\" lost to {}. Repeat it if you still want it.", subject,
                       outcome == "lost_to_deletion" ? "a deletion" : "another kiosk's earlier change");
}

}  // namespace handspan::sync
