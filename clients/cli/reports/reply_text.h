#pragma once

#include "clients/cli/command.h"

// The service's replies, in words.
namespace handspan::cli {

constexpr const char* shape_only_note = "A resolution is unknown, so only shapes were compared.\n";
/// A line that warns unless the reply is from a live capture.
std::string source_note(const json::object& reply);

/// One line about the hand in a report that `encode` or `capture` made.
std::string summary_of(const json::object& report);

/// The id in quotes, safe for a terminal.
std::string in_quotes(const json::value& id);
/// One line about a reply's Subject.
std::string details_text(const json::value& details);
/// The warning in a reply to Enroll or Import, if any.
std::string duplicate_warning(const json::object& reply);

/// For a reply to Verify or Identify.
Outcome outcome_of_verdict(const json::object& reply);

}  // namespace handspan::cli
