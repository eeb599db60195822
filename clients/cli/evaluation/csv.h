#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace handspan::cli {

struct CsvRow {
    std::size_t line = 0;  ///< The line on which the row starts, counting from 1.
    std::vector<std::string> cells;
    bool unclosed_quote = false;
};

/// Parses CSV into its non-blank rows, with trimmed cells. A quoted cell may hold the delimiter, line ends
/// and doubled quotes.
std::vector<CsvRow> csv_rows(std::string_view text, char delimiter);

}  // namespace handspan::cli
