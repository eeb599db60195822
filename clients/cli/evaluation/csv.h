#pragma once

#include <string>
#include <vector>

namespace handspan::cli {

struct CsvRow {
    std::size_t line = 0;  ///< Where it starts, from 1.
    std::vector<std::string> cells;
    bool unclosed_quote = false;
};

/// Rows that are not blank, with their cells trimmed. A quoted cell may hold the delimiter, line ends and "".
std::vector<CsvRow> csv_rows(std::string_view text, char delimiter);

}  // namespace handspan::cli
