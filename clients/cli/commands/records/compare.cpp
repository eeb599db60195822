#include <fmt/format.h>

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "base/file.h"
#include "clients/cli/commands/command.h"
#include "clients/cli/flags/subject_flags.h"
#include "clients/cli/interchange/record_files.h"
#include "clients/cli/reports/reply_text.h"
#include "clients/cli/show/text.h"
#include "matching/model_file.h"
#include "matching/score.h"

namespace handspan::cli {
namespace {

matching::Templates hands_in(const std::filesystem::path& file, imaging::Fingers left_out = {}) {
    return templates_in_file(read_file(file, proto::max_record_file_size), file, left_out);
}

class CompareCommand : public Command {
public:
    void declare(CLI::App& app) override {
        app.add_option("A", first_, "A record")->type_name("")->required();
        app.add_option("B", second_, "Another")->type_name("")->required();
        add_threshold_flag(app, threshold_, "The least score that matches (default: 30)");
        app.footer(
            "Ten more points are ten times fewer false matches. Exits with 1 if they do not match.\n\n"
            "Example:\n  handspan compare enrolled.bir hand.bir");
    }

    Outcome run(bool /*human_readable*/) override {
        // A finger that is missing from either record is left out of both.
        imaging::Fingers left_out = unmeasured_in(hands_in(first_));
        left_out |= unmeasured_in(hands_in(second_));
        if (!imaging::are_enough(~left_out)) {
            throw std::invalid_argument(
                "The records have fewer than two sound fingers in common. Compare others.");
        }
        const matching::Comparison comparison =
            compare(hands_in(first_, left_out), hands_in(second_, left_out), *matching::built_in_model());
        const double threshold = threshold_.value_or(matching::default_threshold);
        const bool match = comparison.score >= threshold;
        std::string text = fmt::format("{}: score {}, threshold {}.\n", match ? "Match" : "No match",
                                       plain(comparison.score), plain(threshold));
        if (!comparison.same_side) {
            text +=
                "One is a left hand and the other a right hand. If not, check the --side that they were made "
                "with.\n";
        } else if (comparison.shape_only) {
            text += shape_only_note;
        }
        return {.exit_status = match ? ExitStatus::yes : ExitStatus::no,
                .report = {{"match", match},
                           {"score", comparison.score},
                           {"threshold", threshold},
                           {"shape_only", comparison.shape_only}},
                .text = text};
    }

private:
    std::string first_;
    std::string second_;
    std::optional<double> threshold_;
};

}  // namespace

std::unique_ptr<Command> compare_command() {
    return std::make_unique<CompareCommand>();
}

}  // namespace handspan::cli
