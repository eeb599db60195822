#include "clients/cli/show/html.h"

#include "base/text.h"

namespace handspan::cli {

std::string page_start(const std::string& title, std::string_view style) {
    constexpr const char* head = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body { font: 16px/1.5 sans-serif; max-width: 44em; margin: 2em auto; padding: 0 1em; color: #222; background: #fff }
table { border-collapse: collapse; width: 100% }
td { padding: .25em 1em .25em 0; border-bottom: 1px solid #ddd; overflow-wrap: anywhere })";
    return head + std::string(style) + "</style><title>" + as_html(title) + "</title></head><body>\n<h1>" +
           as_html(title) + "</h1>\n";
}

std::string as_html(std::string_view text) {
    std::string html;
    for (const char letter : printable(text)) {
        const bool special = std::string_view("&<>\"'").find(letter) != std::string_view::npos;
        html += special ? "&#" + std::to_string(letter) + ";" : std::string(1, letter);
    }
    return html;
}

std::string table_row(std::initializer_list<std::string> cells) {
    std::string html = "<tr>";
    for (const std::string& cell : cells) {
        html += "<td>" + as_html(cell) + "</td>";
    }
    return html + "</tr>\n";
}

}  // namespace handspan::cli
