#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <iostream>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/file.h"
#include "clients/cli/commands/command.h"
#include "clients/cli/evaluation/page.h"
#include "clients/cli/flags/subject_flags.h"
#include "clients/cli/show/text.h"
#include "config/flags.h"
#include "matching/score.h"

namespace handspan::cli {
namespace {

void add_rate(json::object& report, const std::string& key, const matching::Rate* rate) {
    const auto rounded = [](double share) { return std::round(share * 1e6) / 1e6; };
    report[key] = rate != nullptr ? json::value(rounded(rate->value)) : json::value();
    report[key + "_interval"] =
        rate != nullptr ? json::value(json::array{rounded(rate->low), rounded(rate->high)}) : json::value();
}

json::object evaluation_report(const Evaluation& evaluation) {
    json::array failures;
    for (const auto& [file, hint] : evaluation.failures) {
        failures.push_back({{"file", file}, {"hint", hint}});
    }
    const std::size_t genuine = std::ranges::count_if(evaluation.pairs, &matching::ScoredPair::genuine);
    json::object report = {{"samples", evaluation.attempts},
                           {"skipped", evaluation.skipped},
                           {"failed_to_acquire", failures.size()},
                           {"failures", failures},
                           {"hands", evaluation.hands},
                           {"genuine_pairs", genuine},
                           {"impostor_pairs", evaluation.pairs.size() - genuine},
                           {"shape_only_pairs", evaluation.shape_only_pairs},
                           {"threshold", evaluation.threshold}};
    const matching::Rate failure_rate = evaluation.failure_rate();
    const auto& rates = evaluation.rates;
    add_rate(report, "failure_to_acquire_rate", &failure_rate);
    add_rate(report, "eer", rates ? &rates->eer : nullptr);
    add_rate(report, "false_reject_rate", rates ? &rates->false_rejects : nullptr);
    add_rate(report, "false_match_rate", rates ? &rates->false_matches : nullptr);
    return report;
}

class EvaluateCommand : public Command {
public:
    void declare(CLI::App& app) override {
        app.add_option(
               "MANIFEST", manifest_,
               "A CSV file with the columns file and subject, and optionally hand, side, ppcm and expect")
            ->type_name("")
            ->required();
        app.add_option("--report", page_, "Write a page with the score distributions and the DET curve")
            ->type_name("OUT.html");
        add_threshold_flag(app, threshold_, "Where to count false rejects and matches (default: 30)");
        config::add_reader_flags(app, reader_);
        app.footer(
            "A row names an image or a record. Rows with the same subject show the same hand. --side and "
            "--ppcm fill\n"
            "empty cells.\n\nExample:\n  handspan evaluate hands.csv --report hands.html");
    }

    Outcome run(bool human_readable) override {
        if (std::error_code absent; std::filesystem::equivalent(manifest_, page_, absent)) {
            throw FileError(page_, "the page would replace the manifest. Give --report another name.");
        }
        if (!page_.empty()) {
            check_writable(page_);
        }
        const std::vector<ManifestRow> rows = read_manifest(manifest_, reader_);
        const bool live = human_readable && ::isatty(STDERR_FILENO) != 0;
        const Evaluation evaluation =
            evaluate(rows, threshold_.value_or(matching::default_threshold), [&](std::size_t done) {
                if (live) {
                    std::cerr << fmt::format("[{}/{}]\r", done + 1, rows.size());
                }
            });
        std::cerr << (live ? "\x1b[K" : "");
        if (!page_.empty()) {
            write_file(page_, evaluation_page(evaluation, std::filesystem::path(manifest_).filename()));
        }
        Outcome outcome = {.report = evaluation_report(evaluation),
                           .text = "One sample against one, with 95 % confidence intervals:\n"};
        for (const auto& [label, text] : evaluation.summary()) {
            outcome.text += row(label, text);
        }
        if (!evaluation.rates) {
            outcome.exit_status = ExitStatus::no;
            outcome.error_message =
                "Error rates need two usable samples of one hand, and one of another on the same side. Label "
                "more rows.";
            outcome.report["message"] = outcome.error_message;
        }
        return outcome;
    }

private:
    std::string manifest_;
    std::string page_;
    std::optional<double> threshold_;
    imaging::ReaderOptions reader_;
};

}  // namespace

std::unique_ptr<Command> evaluate_command() {
    return std::make_unique<EvaluateCommand>();
}

}  // namespace handspan::cli
