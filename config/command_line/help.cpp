#include "config/command_line/help.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <map>
#include <set>
#include <sstream>
#include <vector>

namespace handspan::config {
namespace {

constexpr std::size_t help_width = 80;
constexpr std::size_t option_column = 26;
constexpr std::size_t command_column = 14;

/// Fills lines of help_width. The first one goes on from column `indent`, and the others start there.
std::string filled(const std::string& text, std::size_t indent) {
    std::istringstream words(text);
    std::string lines;
    std::size_t column = indent;
    for (std::string word; words >> word; column += word.size()) {
        if (column > indent && column + 1 + word.size() > help_width) {
            lines += "\n" + std::string(indent, ' ');
            column = indent;
        } else if (column > indent) {
            lines += ' ';
            ++column;
        }
        lines += word;
    }
    return lines + "\n";
}

std::string help_entry(const std::string& term, const std::string& description, std::size_t column) {
    const std::string start = "  " + term;
    return (start.size() + 2 > column ? start + "\n" + std::string(column, ' ')
                                      : fmt::format("{:{}}", start, column)) +
           filled(description, column);
}

struct ValueHelp {
    std::string name;
    std::string range;
};

/// The parser describes a value by its type, a colon and its check: "TEXT:{a,b}", "INT:INT in [1 - 9]", or
/// "FLOAT:1 to 9" for number_between().
ValueHelp value_help_of(const CLI::Option& option) {
    const std::string type = option.get_type_name();
    // A name of our own may have a colon too, as IP:PORT has.
    const std::size_t check =
        type.find_first_of("{[ ") == std::string::npos ? std::string::npos : type.find(':');
    ValueHelp value = {type.substr(0, check), check == std::string::npos ? "" : type.substr(check + 1)};
    const std::map<std::string, std::string> plain_names = {{"INT", "N"}, {"UINT", "N"}, {"FLOAT", "NUMBER"}};
    value.name = plain_names.contains(value.name) ? plain_names.at(value.name) : value.name;
    if (value.range.starts_with('{')) {
        value = {value.range.substr(1, value.range.size() - 2)};
        std::ranges::replace(value.name, ',', '|');
        value.name += option.get_delimiter() == ',' ? ",..." : "";
    } else if (const std::size_t bracket = value.range.find('['); bracket != std::string::npos) {
        value.range = value.range.substr(bracket + 1, value.range.size() - bracket - 2);
        value.range.replace(value.range.find(" - "), 3, " to ");
    }
    return value;
}

std::string term_of(const CLI::Option& option) {
    if (!option.get_option_text().empty()) {
        return option.get_option_text();
    }
    if (option.get_positional()) {
        return option.get_name(true) + (option.get_expected_max() > 2 ? "..." : "");
    }
    std::vector<std::string> names;
    for (const std::string& name : option.get_snames()) {
        names.push_back("-" + name);
    }
    for (const std::string& name : option.get_lnames()) {
        names.push_back("--" + name);
    }
    return fmt::format("{}{}", fmt::join(names, ", "),
                       option.get_items_expected_max() > 0 ? " " + value_help_of(option).name : "");
}

std::string description_of(const CLI::Option& option) {
    std::string text = option.get_description();
    if (const std::string range = value_help_of(option).range; !range.empty()) {
        const std::size_t note = text.rfind(" (default");
        note == std::string::npos ? text.append(fmt::format(" ({})", range))
                                  : text.insert(note + 2, range + "; ");
    }
    std::set<std::string> needed;
    for (const CLI::Option* other : option.get_needs()) {
        needed.insert(other->get_name());
    }
    return needed.empty() ? text : fmt::format("{}. Only with {}", text, fmt::join(needed, " and "));
}

std::string usage_of(const CLI::App& app) {
    std::string usage = full_name_of(app);
    std::string required;
    for (const CLI::Option* option : app.get_options()) {
        if (option->get_positional()) {
            usage += fmt::format(fmt::runtime(option->get_required() ? " {}" : " [{}]"), term_of(*option));
        } else if (option->get_required()) {
            required += fmt::format(
                " {} {}", option->get_snames().empty() ? option->get_name() : "-" + option->get_snames()[0],
                value_help_of(*option).name);
        }
    }
    return fmt::format("Usage: {}{}{} [OPTIONS]\n", usage,
                       app.get_subcommands({}).empty() ? "" : " [COMMAND]", required);
}

std::string options_of(const CLI::App& app, const char* heading, bool positional) {
    std::string text;
    for (const CLI::Option* option : app.get_options()) {
        if (option->get_positional() == positional && option != app.get_help_ptr()) {
            text += help_entry(term_of(*option), description_of(*option), option_column);
        }
    }
    text += positional ? "" : help_entry("-h, --help", "Show this help", option_column);
    return text.empty() ? "" : fmt::format("\n{}:\n{}", heading, text);
}

std::string commands_of(const CLI::App& app) {
    std::string text;
    std::string group;
    for (const CLI::App* command : app.get_subcommands({})) {
        if (command->get_group() != group) {
            group = command->get_group();
            text += fmt::format("\n{}:\n", group == "Subcommands" ? "Commands" : group);
        }
        text += help_entry(command->get_name(), command->get_description(), command_column);
    }
    return text;
}

/// Fills each paragraph but the examples, whose lines are commands.
std::string footer_of(const CLI::App& app) {
    const std::string footer = app.get_footer();
    std::string text;
    for (std::size_t start = 0; start < footer.size();) {
        const std::string paragraph = footer.substr(start, footer.find("\n\n", start) - start);
        text += "\n" + (paragraph.starts_with("Example") ? paragraph + "\n" : filled(paragraph, 0));
        start += paragraph.size() + 2;
    }
    return text;
}

}  // namespace

std::string full_name_of(const CLI::App& app) {
    std::string name = app.get_name();
    for (const CLI::App* parent = app.get_parent(); parent != nullptr; parent = parent->get_parent()) {
        name.insert(0, parent->get_name() + " ");
    }
    return name;
}

std::string help_of(const CLI::App& app) {
    return filled(app.get_description(), 0) + usage_of(app) + commands_of(app) +
           options_of(app, "Arguments", true) + options_of(app, "Options", false) + footer_of(app);
}

}  // namespace handspan::config
