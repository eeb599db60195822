#include <algorithm>
#include <iostream>
#include <memory>
#include <opencv2/core/utility.hpp>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.h"
#include "clients/cli/commands/command.h"

namespace handspan::cli {
namespace {

struct Entry {
    const char* name;
    const char* summary;
    std::unique_ptr<Command> (*make)();
    const char* parent = nullptr;
};

constexpr auto entries = std::to_array<Entry>({
    {"encode", "Turn images of hands into records, without the service", encode_command},
    {"inspect", "Explain, validate and draw a record", inspect_command},
    {"convert", "Change a record's wrapper, edition, image coding or chain code", convert_command},
    {"compare", "Score two records against each other", compare_command},
    {"evaluate", "Measure error rates on labelled samples", evaluate_command},
    {"train", "Fit the matcher's model to labelled samples", train_command},
    {"capture", "Capture a hand at the reader", capture_command},
    {"enroll", "Enroll a subject from several placements", enroll_command},
    {"verify", "Check a hand against a subject, or against a record", verify_command},
    {"identify", "Search all subjects for a hand", identify_command},
    {"watch", "Print an event for each hand that comes and goes", watch_command},
    {"list", "List the subjects", list_command},
    {"show", "Show all that is held about a subject", show_command},
    {"adjust", "Set a subject's threshold, consent or expiry, or unlock it", adjust_command},
    {"delete", "Erase a subject", delete_command},
    {"retention", "List who would be erased as expired or unused", retention_command},
    {"purge", "Remove the ids of deleted subjects", purge_command},
    {"export", "Write subjects as standard records", export_command},
    {"import", "Enroll subjects from standard records", import_command},
    {"audit", "Show who asked for what, and how it ended", audit_command},
    {"backup", "Write the store and the calibration to a file", backup_command},
    {"restore", "Replace the store with a backup", restore_command},
    {"rotate-key", "Seal the store under a new key", rotate_key_command},
    {"status", "Show the state of the service and its camera", status_command},
    {"metrics", "Print the service's metrics for Prometheus", metrics_command},
    {"cameras", "List the cameras and their modes", cameras_command},
    {"calibrate", "Make the reader true to the millimetre", calibrate_command},
    {"target", "Write a chessboard to print", calibrate_target_command, "calibrate"},
    {"lens", "Measure a lens from photographs, without the service", calibrate_lens_command, "calibrate"},
    {"preview", "Show the live picture, with outline and hints", preview_command},
    {"doctor", "Check the service and the reader, and say what to mend", doctor_command},
    {"simulate", "Direct the simulated person", simulate_command},
});

Outcome run_command(std::span<char*> arguments, bool human_readable) {
    CLI::App app("The command line of Handspan, the open hand-geometry reader.", "handspan");
    app.set_version_flag("--version", HANDSPAN_VERSION);
    app.add_flag("--json")->group("");
    app.require_subcommand(0, 1);
    app.footer(
        "Exit status: 0 yes, 1 a clean no, 2 bad usage or input, 3 service, reader or right missing.\n\n"
        "Example:\n  handspan encode hand.jpg -o hand.bir");
    std::vector<std::pair<CLI::App*, std::unique_ptr<Command>>> commands;
    for (const Entry& entry : entries) {
        CLI::App* parent = entry.parent != nullptr ? app.get_subcommand(entry.parent) : &app;
        const auto& [flags, command] =
            commands.emplace_back(parent->add_subcommand(entry.name, entry.summary), entry.make());
        command->declare(*flags);
        if (flags->get_option_no_throw("--json") == nullptr) {
            flags->add_flag("--json")->description("Print one JSON object");
        }
    }
    try {
        app.parse(static_cast<int>(arguments.size()), arguments.data());
    } catch (const CLI::Success& help) {
        app.exit(help);
        std::exit(0);  // NOLINT(concurrency-mt-unsafe): there is one thread.
    }
    for (const auto& [flags, command] : commands) {
        if (flags->parsed() && flags->get_subcommands().empty()) {
            return command->run(human_readable);
        }
    }
    std::cerr << (human_readable ? app.help() : "");
    throw CLI::RequiredError("A command");
}

int run(std::span<char*> arguments) {
    // --json is looked for before parsing, so that a mistake in the other flags is also reported as JSON.
    const bool as_json = std::ranges::count(arguments, std::string_view("--json")) > 0;
    cv::setNumThreads(0);
    Outcome outcome;
    try {
        outcome = run_command(arguments, !as_json);
    } catch (const std::exception&) {
        outcome = outcome_of_exception();
    }
    std::cout << (as_json ? proto::to_json_text(outcome.report) + "\n" : outcome.text) << std::flush;
    if (!std::cout) {
        outcome = {.exit_status = ExitStatus::bad_input,
                   .error_message = "Cannot write to standard output. Is the disk full?"};
    }
    if (!outcome.error_message.empty()) {
        std::cerr << "handspan: " << printable(outcome.error_message) << '\n';
    }
    return static_cast<int>(outcome.exit_status);
}

}  // namespace
}  // namespace handspan::cli

int main(int argc, char** argv) {
    return handspan::cli::run({argv, static_cast<std::size_t>(argc)});
}
