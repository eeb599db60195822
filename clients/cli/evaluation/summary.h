#pragma once

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "clients/cli/evaluation/acquisition.h"
#include "clients/cli/evaluation/evaluation.h"
#include "proto/varlink/json.h"

// An evaluation's figures, for people and as JSON.
namespace handspan::cli {

struct SummarySection {
    std::string title;
    std::vector<std::pair<std::string, std::string>> lines;  ///< Each has a label and a text.
};

/// The first section is about all samples and all pairs.
std::vector<SummarySection> summary_sections(const Evaluation& evaluation);
std::string summary_text(const Evaluation& evaluation);
json::object evaluation_report(const Evaluation& evaluation);

/// A title and a line for each row, safe for a terminal. It is empty if there are no rows.
std::string unused_rows_text(const std::string& title, std::span<const UnusedRow> rows);
json::array unused_rows_report(std::span<const UnusedRow> rows);

}  // namespace handspan::cli
