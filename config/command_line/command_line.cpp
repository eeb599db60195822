#include "config/command_line/command_line.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <iostream>
#include <numeric>
#include <regex>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.h"
#include "config/command_line/help.h"

namespace handspan::config {
namespace {

/// The insertions, deletions, replacements and swaps of neighbours that turn one text into the other.
std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
    std::iota(cost[0].begin(), cost[0].end(), 0);
    for (std::size_t i = 1; i <= a.size(); ++i) {
        cost[i][0] = i;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1,
                                   cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }
    }
    return cost.back().back();
}

/// A question that names the nearest of the names, or nothing if none is near.
std::string suggestion(const std::string& typed, const std::vector<std::string>& names) {
    constexpr std::size_t longest_typed = 64;
    const std::string word = folded(typed.substr(0, longest_typed));
    const std::size_t letters = word.size() - std::ranges::count(word, '-');
    std::size_t least = letters < 5 ? 1 : 2;
    std::vector<std::string> nearest;
    for (const std::string& name : names) {
        const std::size_t distance = letters >= 3 && name.starts_with(word) ? 0 : edit_distance(word, name);
        if (distance < least) {
            nearest.clear();
            least = distance;
        }
        if (distance == least) {
            nearest.push_back(name);
        }
    }
    return nearest.empty() ? "" : fmt::format(" Did you mean {}?", fmt::join(nearest, " or "));
}

std::vector<std::string> flags_of(const CLI::App& app) {
    std::vector<std::string> flags;
    for (const CLI::App* level = &app; level != nullptr;
         level = level->get_fallthrough() ? level->get_parent() : nullptr) {
        for (const CLI::Option* option : level->get_options()) {
            for (const std::string& name : option->get_lnames()) {
                flags.push_back("--" + name);
            }
        }
    }
    return flags;
}

[[noreturn]] void fail_usage(const CLI::App& app, const std::string& mistake) {
    throw UsageError(fmt::format("{} See {} --help.", mistake, full_name_of(app)));
}

/// Throws for the first argument that `app` itself could not place, if there is one.
void refuse_extras(CLI::App& app, const CLI::App& command, Extras extras) {
    std::vector<std::string> words = app.remaining();
    std::erase(words, "--");
    if (words.empty()) {
        return;
    }
    if (words[0].starts_with('-') && words[0] != "-") {
        const std::string flag = words[0].substr(0, words[0].find('='));
        const CLI::App& owner = command.get_fallthrough() ? command : app;
        fail_usage(owner,
                   fmt::format("There is no option {} here.{}", flag, suggestion(flag, flags_of(owner))));
    }
    if (extras == Extras::secret && words[0].find_first_of("=:") != std::string::npos) {
        fail_usage(app, "There are too many arguments. Put a value that has spaces in quotes.");
    }
    if (!app.get_subcommands({}).empty() && (&app == &command || !command.get_fallthrough())) {
        command_named(app, words[0]);
    }
    fail_usage(command,
               fmt::format("There are too many arguments{}. Put a value that has spaces in quotes.",
                           extras == Extras::secret ? "" : fmt::format(": {}", fmt::join(words, " "))));
}

std::string in_plain_words(std::string message) {
    for (const auto& [pattern, replacement] :
         {std::pair(R"(Value (.*) not in range \[?(\S+) (?:to|-) ([^\]]+)\]?$)",
                    "give a whole number from $2 to $3, not $1"),
          {R"(: (.*) not in \{(.*)\}$)", ": give one of $2, not $1"},
          {R"(^Could not convert: (\S+) = (.*))", "$1 cannot be $2"},
          {R"(^(\S+) excludes (\S+))", "$1 cannot be given together with $2"},
          {R"(^(\S+): \d+ required .* missing)", "$1 needs a value"},
          {R"(^(\S+): At [Mm]ost \d+ required but received \d+)",
           "$1 was given too often, or with too many values"},
          {R"(^(\S+): At [Ll]east (\d+) required but received \d+)", "$1 needs $2 values"}}) {
        // The regular expressions use stack for each character.
        constexpr std::size_t longest_message = 500;
        message = std::regex_replace(message.substr(0, longest_message), std::regex(pattern), replacement);
    }
    return message.ends_with('.') ? message : message + ".";
}

}  // namespace

void add_socket_flag(CLI::App& app, std::optional<std::string>& socket) {
    app.add_option("--socket", socket, "The service's socket (default: as for handspan)")->type_name("PATH");
}

CLI::App& command_named(CLI::App& parent, const std::string& name) {
    std::vector<std::string> names;
    for (CLI::App* command : parent.get_subcommands({})) {
        if (command->get_name() == name) {
            return *command;
        }
        names.push_back(command->get_name());
    }
    fail_usage(parent, fmt::format("There is no command \"{}\".{}", name, suggestion(name, names)));
}

bool parse_command_line(CLI::App& app, std::span<char*> arguments, Extras extras) {
    const auto chosen_commands = [&] {
        std::vector<CLI::App*> commands = {&app};
        while (!commands.back()->get_subcommands().empty()) {
            commands.push_back(commands.back()->get_subcommands()[0]);
        }
        return commands;
    };
    try {
        app.parse(static_cast<int>(arguments.size()), arguments.data());
        return true;
    } catch (const CLI::CallForHelp&) {
        if (const std::vector<std::string> words = app.remaining();
            !words.empty() && !words[0].starts_with('-') && extras == Extras::quoted &&
            !app.get_subcommands({}).empty()) {
            command_named(app, words[0]);
        }
        std::cout << help_of(*chosen_commands().back());
    } catch (const CLI::Success& version) {
        app.exit(version);
    } catch (const CLI::ParseError& error) {
        // A mistyped word is the likely cause of whatever else is missing.
        const std::vector<CLI::App*> commands = chosen_commands();
        for (CLI::App* level : commands) {
            refuse_extras(*level, *commands.back(), extras);
        }
        fail_usage(*commands.back(), in_plain_words(error.what()));
    }
    return false;
}

}  // namespace handspan::config
