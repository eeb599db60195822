#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <system_error>

#include "base/file.h"
#include "clients/cli/commands/command.h"
#include "clients/cli/evaluation/acquisition.h"
#include "clients/cli/evaluation/evaluation.h"
#include "clients/cli/evaluation/manifest.h"
#include "clients/cli/evaluation/page.h"
#include "clients/cli/evaluation/summary.h"
#include "clients/cli/flags/model_flag.h"
#include "clients/cli/flags/subject_flags.h"
#include "config/flags.h"
#include "matching/score.h"

namespace handspan::cli {
namespace {

class EvaluateCommand : public Command {
public:
    void declare(CLI::App& app) override {
        app.add_option("MANIFEST", manifest_, "A CSV file with the columns file and subject")
            ->type_name("")
            ->required();
        app.add_option("--report", page_, "Write a page with the score distributions and the DET curve")
            ->type_name("OUT.html");
        add_threshold_flag(app, threshold_, "Where to count false rejects and matches (default: 30)");
        model_.declare(app);
        app.add_flag("--skin-pattern", uses_skin_pattern_,
                     "Compare the skin's lines too. A sample without them fails");
        config::add_reader_flags(app, reader_);
        app.footer(
            "A row names an image or a record. Rows with the same subject show the same hand, and those "
            "that\n"
            "also share a placement are no pair. The optional columns are sitting, placement, person, hand, "
            "side,\n"
            "ppcm and expect. --side and --ppcm fill empty cells.\n\n"
            "Example:\n  handspan evaluate hands.csv --report hands.html");
    }

    Outcome run(bool human_readable) override {
        const Manifest manifest = read_manifest(manifest_, reader_);
        const std::shared_ptr<const matching::Model> model = model_.read();
        const std::filesystem::path model_file = model_.file.value_or("");
        if (std::error_code absent;
            manifest.uses(page_) || std::filesystem::equivalent(model_file, page_, absent)) {
            throw FileError(
                page_,
                "the page would replace the manifest, a sample or the model. Give --report another name.");
        }
        if (!page_.empty()) {
            check_writable(page_);
        }
        const auto skin_pattern =
            uses_skin_pattern_ ? imaging::SkinPatternUse::required : imaging::SkinPatternUse::none;
        const Evaluation evaluation = evaluate(
            acquire(std::span(&manifest, 1), skin_pattern, human_readable).at(0),
            [&](const matching::Labels&, const matching::Labels&) -> const matching::Model& {
                return *model;
            },
            threshold_.value_or(matching::default_threshold));
        if (!page_.empty()) {
            write_file(page_, evaluation_page(evaluation, manifest.file.filename(), model_file.filename()));
        }
        Outcome outcome = {
            .report = evaluation_report(evaluation),
            .text = unused_rows_text("Failed to acquire", evaluation.failures) + summary_text(evaluation)};
        if (!evaluation.all_pairs.rates) {
            outcome.exit_status = ExitStatus::no;
            outcome.error_message =
                "Error rates need two usable placements of one hand, and another person's hand of the same "
                "side. Label more rows.";
            outcome.report["message"] = outcome.error_message;
        }
        return outcome;
    }

private:
    std::string manifest_;
    std::string page_;
    std::optional<double> threshold_;
    ModelFlag model_;
    bool uses_skin_pattern_ = false;
    imaging::ReaderOptions reader_;
};

}  // namespace

std::unique_ptr<Command> evaluate_command() {
    return std::make_unique<EvaluateCommand>();
}

}  // namespace handspan::cli
