#include "clients/cli/evaluation/csv.h"

#include <algorithm>
#include <array>
#include <utility>

namespace handspan::cli {
namespace {

/// Trims a cell, including the no-break, wide and zero-width spaces that come with text pasted into a
/// spreadsheet.
std::string trimmed(std::string_view cell) {
    constexpr auto blanks =
        std::to_array<std::string_view>({std::string_view("\0", 1), " ", "\t", "\n", "\x1A", "\u00A0",
                                         "\u200B", "\u202F", "\u3000", "\uFEFF"});
    for (std::size_t before = 0; before != cell.size();) {
        before = cell.size();
        for (const std::string_view blank : blanks) {
            cell.remove_prefix(cell.starts_with(blank) ? blank.size() : 0);
            cell.remove_suffix(cell.ends_with(blank) ? blank.size() : 0);
        }
    }
    return std::string(cell);
}

/// Moves the quoted part at the start of `text` into `cell`. Returns false if the quote is never closed.
bool take_quoted(std::string_view& text, std::string& cell) {
    for (std::size_t end = text.find('"', 1); end != std::string_view::npos; end = text.find('"', 1)) {
        cell += text.substr(1, end - 1);
        text.remove_prefix(end + 1);
        if (!text.starts_with('"')) {
            return true;
        }
        cell += '"';
    }
    return false;
}

/// Moves one row from `text` into `row`, and leaves `text` at the line end.
void take_row(std::string_view& text, char delimiter, CsvRow& row) {
    for (bool more = true; more;) {
        std::string cell;
        text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
        if (text.starts_with('"') && !take_quoted(text, cell)) {
            row.unclosed_quote = true;
        }
        const std::size_t end = std::min(text.find_first_of(std::string{delimiter, '\n'}), text.size());
        row.cells.push_back(trimmed(cell.append(text.substr(0, end))));
        more = end < text.size() && text[end] == delimiter;
        text.remove_prefix(more ? end + 1 : end);
    }
}

}  // namespace

std::vector<CsvRow> csv_rows(std::string_view text, char delimiter) {
    std::vector<CsvRow> rows;
    for (std::size_t line = 1; !text.empty();) {
        const std::string_view start = text;
        CsvRow row = {line};
        take_row(text, delimiter, row);
        text.remove_prefix(text.empty() ? 0 : 1);
        line += std::ranges::count(start.substr(0, start.size() - text.size()), '\n');
        if (!std::ranges::all_of(row.cells, &std::string::empty)) {
            rows.push_back(std::move(row));
        }
    }
    return rows;
}

}  // namespace handspan::cli
