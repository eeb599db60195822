#include <fmt/format.h>

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/file.h"
#include "base/text.h"
#include "clients/cli/commands/command.h"
#include "clients/cli/flags/subject_flags.h"
#include "clients/cli/interchange/export_folder.h"
#include "clients/cli/interchange/record_files.h"
#include "clients/cli/outcome/batch.h"
#include "clients/cli/reports/reply_text.h"
#include "clients/cli/service/service_call.h"
#include "clients/cli/show/text.h"
#include "matching/record_templates.h"
#include "proto/varlink/interface.h"

namespace handspan::cli {
namespace {

class ImportCommand : public Command {
public:
    void declare(CLI::App& app) override {
        app.add_option(
               "ARGUMENTS", arguments_,
               "ID FILE, or FILE, or a folder. Without an ID, a record's file name is its subject's id")
            ->type_name("")
            ->expected(1, 2)
            ->required();
        app.add_flag("--replace", replace_, "Replace subjects that exist");
        add_threshold_flag(app, threshold_, "A threshold of the subjects' own");
        service_.declare(app);
        app.footer(
            "Takes any vendor's ISO/IEC 19794-10 records, and leaves vascular images out. Importing a folder "
            "again skips what is already "
            "there.\n\n"
            "Examples:\n  handspan import alice alice.bir\n  handspan import subjects/");
    }

    Outcome run(bool human_readable) override {
        const std::filesystem::path path = arguments_.back();
        if (std::error_code ignored;
            arguments_.size() == 2 || !std::filesystem::is_directory(path, ignored)) {
            return import_one({arguments_.size() == 2 ? arguments_[0] : path.stem().string(), path});
        }
        const std::vector<ExportedSubject> subjects = subjects_in_folder(path);
        Batch batch(subjects.size(), human_readable);
        for (const ExportedSubject& subject : subjects) {
            batch.run("file", subject.file, [&] { return import_unless_identical(subject); });
        }
        const std::size_t imported = batch.count(ExitStatus::yes) - unchanged_;
        return batch.outcome({{"imported", imported}, {"unchanged", unchanged_}, {"failed", batch.failed()}},
                             fmt::format("{} imported, {} already there, {} failed.\n",
                                         counted(imported, "subject"), unchanged_, batch.failed()));
    }

private:
    [[nodiscard]] Outcome import_one(const ExportedSubject& subject) const {
        const Bytes record = record_for_service(subject.file);
        if (const std::string error_message = subject_id_error(subject.id); !error_message.empty()) {
            throw FileError(subject.file, error_message + ". Import it under another.");
        }
        const json::object reply = service_.ask(
            "Import", {{"subject", subject.id},
                       {"record", to_base64(record)},
                       {"replace", replace_},
                       {"threshold", proto::or_null(threshold_ ? threshold_ : subject.threshold)}});
        const bool was_deleted = !replace_ && reply.at("details").at("revision") != 1;
        return {.report = reply,
                .text = fmt::format("Imported {}{}{}", details_text(reply.at("details")),
                                    was_deleted ? "Warning: this id had been deleted here.\n" : "",
                                    duplicate_warning(reply))};
    }

    Outcome import_unless_identical(const ExportedSubject& subject) try {
        return import_one(subject);
    } catch (const proto::varlink::Error& error) {
        if (outcome_of(error).report.at("error") != "SubjectExists") {
            throw;
        }
        json::object stored = service_.ask("Export", {{"subject", subject.id}, {"wrap", "none"}});
        const Bytes record = record_for_service(subject.file);
        const json::value details = stored.at("details");
        const std::optional<double> threshold = threshold_ ? threshold_ : subject.threshold;
        if (take_record(stored) != rewrapped(record, proto::Wrapper::none) ||
            details.at("hands").as_array().empty() ||
            (threshold && (details.at("threshold").is_null() ||
                           details.at("threshold").to_number<double>() != threshold))) {
            throw;
        }
        ++unchanged_;
        return {.report = stored, .text = "Already there: " + details_text(details)};
    }

    ServiceCall service_;
    std::vector<std::string> arguments_;
    bool replace_ = false;
    std::optional<double> threshold_;
    std::size_t unchanged_ = 0;
};

}  // namespace

std::unique_ptr<Command> import_command() {
    return std::make_unique<ImportCommand>();
}

}  // namespace handspan::cli
