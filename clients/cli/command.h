#pragma once

#include <CLI/CLI.hpp>
#include <memory>

#include "proto/varlink/json.h"

namespace handspan::cli {

/// The exit status.
enum class Verdict : std::uint8_t { yes = 0, no = 1, bad_input = 2, unavailable = 3 };

struct Outcome {
    Verdict verdict = Verdict::yes;
    json::object report;    ///< Printed with --json,
    std::string text;       ///< and this without.
    std::string complaint;  ///< For standard error, either way.
};

/// The outcome that stands for the exception being handled.
Outcome outcome_of_exception();

/// Declares its flags, and runs after they were parsed.
class Command {
public:
    Command() = default;
    Command(const Command&) = delete;
    Command& operator=(const Command&) = delete;
    virtual ~Command() = default;

    virtual void declare(CLI::App& app) = 0;
    /// `for_person` is false with --json, when nothing else may be written to standard output.
    virtual Outcome run(bool for_person) = 0;
};

std::unique_ptr<Command> adjust_command();
std::unique_ptr<Command> audit_command();
std::unique_ptr<Command> calibrate_command();
std::unique_ptr<Command> calibrate_lens_command();
std::unique_ptr<Command> calibrate_target_command();
std::unique_ptr<Command> cameras_command();
std::unique_ptr<Command> capture_command();
std::unique_ptr<Command> compare_command();
std::unique_ptr<Command> convert_command();
std::unique_ptr<Command> delete_command();
std::unique_ptr<Command> doctor_command();
std::unique_ptr<Command> encode_command();
std::unique_ptr<Command> enroll_command();
std::unique_ptr<Command> evaluate_command();
std::unique_ptr<Command> export_command();
std::unique_ptr<Command> identify_command();
std::unique_ptr<Command> import_command();
std::unique_ptr<Command> inspect_command();
std::unique_ptr<Command> list_command();
std::unique_ptr<Command> preview_command();
std::unique_ptr<Command> status_command();
std::unique_ptr<Command> verify_command();

}  // namespace handspan::cli
