#pragma once

#include <CLI/CLI.hpp>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>

// The help and the usage errors of all our programs, in plain words.
namespace handspan::config {

/// The message names the mistake, and the help to read.
class UsageError : public std::invalid_argument {
public:
    using std::invalid_argument::invalid_argument;
};

/// Whether a message may repeat arguments that nothing expects. They may hold a password.
enum class Extras : bool { quoted, secret };

/// Returns false if it has printed the help or the version instead. Throws UsageError.
bool parse_command_line(CLI::App& app, std::span<char*> arguments, Extras extras = Extras::quoted);

/// Adds --socket to handspan-sync or handspan-web.
void add_socket_flag(CLI::App& app, std::optional<std::string>& socket);

/// The command that `name` gives among those of `parent`. Throws UsageError, which suggests a similar name.
CLI::App& command_named(CLI::App& parent, const std::string& name);

}  // namespace handspan::config
