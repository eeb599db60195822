#include <unistd.h>

#include "cli/command.h"
#include "cli/show/record_report.h"
#include "cli/show/silhouette_file.h"
#include "cli/show/terminal.h"
#include "cli/show/text.h"
#include "drivers/file.h"
#include "proto/text.h"

namespace handspan::cli {
namespace {

/// Counts from 1 through all blocks. Null if there are fewer.
const proto::View* nth_view(const proto::RecordFile& file, std::size_t number) {
    for (const auto& block : file.blocks) {
        if (block.hand) {
            if (number <= block.hand->views.size()) {
                return &block.hand->views[number - 1];
            }
            number -= block.hand->views.size();
        }
    }
    return nullptr;
}

void extract(const proto::RecordFile& file, const std::filesystem::path& folder) {
    drivers::make_private_folder(folder);
    int blocks = 0;
    for (const auto& block : file.blocks) {
        drivers::write_file(folder / ("block-" + std::to_string(++blocks) + (block.hand ? ".hnd" : ".bin")),
                            block.data);
    }
    for (std::size_t number = 1; nth_view(file, number) != nullptr; ++number) {
        const proto::View* view = nth_view(file, number);
        if (!view->extended_data.empty()) {
            drivers::write_file(folder / ("view-" + std::to_string(number) + "-extended.bin"),
                                view->extended_data);
        }
    }
}

std::string verdict_on(const proto::Violations& violations) {
    std::string text = violations.empty()
                           ? "It conforms.\n"
                           : "It does not conform: " + counted(violations.size(), "violation") + ".\n";
    for (const auto& [clause, offset, message] : violations) {
        text += row(clause, "at byte " + std::to_string(offset) + ": " + proto::printable(message));
    }
    return text;
}

class InspectCommand : public Command {
public:
    void declare(CLI::App& app) override {
        app.add_option("FILE", path_, "A record, bare or in CBEFF")->type_name("")->required();
        app.add_option("--draw", picture_, "Picture the silhouette and its start point: .png or .svg")
            ->type_name("OUT");
        app.add_option("--view", view_, "The view to draw (default: 1)")->check(CLI::Range(1, 65535));
        app.add_option("--extract", folder_, "Write each block and all extended data to a folder")
            ->type_name("DIR");
        app.footer(
            "Exits with 1 if the record does not conform.\n\nExample:\n  handspan inspect hand.bir --draw "
            "hand.svg");
    }

    Outcome run(bool for_person) override {
        const drivers::Bytes bytes = drivers::read_file(path_, proto::max_record_file_size);
        const auto file = proto::read_record_file(bytes);
        if (!file) {
            throw drivers::FileError(
                path_, std::string(bytes.empty() ? "the file is empty" : "this is not a record") +
                           ". Give an ISO/IEC 19794-10 record, bare or in CBEFF TLV; "
                           "handspan encode makes one from an image.");
        }
        Outcome outcome = {.verdict = file->violations.empty() ? Verdict::yes : Verdict::no,
                           .report = report_of(*file)};
        outcome.text = proto::printable(path_) + ": " + text_of_record(outcome.report);

        const proto::View* view = nth_view(*file, view_);
        if (view != nullptr && !view->silhouette.empty()) {
            if (picture_) {
                write_silhouette(*picture_, *view);
            }
            if (const auto space = terminal_size(STDOUT_FILENO); space && for_person) {
                outcome.text +=
                    draw_in_text(view->silhouette, {space->width, std::min(space->height - 3, 24)});
            }
        } else if (picture_) {
            outcome.complaint =
                "Nothing was drawn: the record has no readable view " + std::to_string(view_) + ".";
            outcome.verdict = file->violations.empty() ? Verdict::bad_input : Verdict::no;
        }
        if (folder_) {
            extract(*file, *folder_);
        }
        outcome.text += verdict_on(file->violations);
        return outcome;
    }

private:
    std::string path_;
    std::optional<std::string> picture_;
    std::optional<std::string> folder_;
    std::size_t view_ = 1;
};

}  // namespace

std::unique_ptr<Command> inspect_command() {
    return std::make_unique<InspectCommand>();
}

}  // namespace handspan::cli
