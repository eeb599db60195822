#pragma once

#include <string>

namespace handspan::cli {

/// Up to and including the heading of a page that needs no other file.
std::string page_start(const std::string& title, std::string_view style);

std::string as_html(std::string_view text);
std::string table_row(std::initializer_list<std::string> cells);

}  // namespace handspan::cli
