#include <unistd.h>

#include "base/file.h"
#include "base/text.h"
#include "clients/cli/interchange/extract.h"
#include "clients/cli/interchange/signature_check.h"
#include "clients/cli/record_files.h"
#include "clients/cli/reports/record_report.h"
#include "clients/cli/show/silhouette_file.h"
#include "clients/cli/show/terminal.h"
#include "clients/cli/show/text.h"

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

std::string verdict_on(const proto::RecordFile& file) {
    const auto is_read = [](const auto& block) { return block.hand || block.vascular; };
    if (file.violations.empty()) {
        return std::ranges::all_of(file.blocks, is_read)
                   ? "It conforms.\n"
                   : "No violation was found, but blocks of other kinds are only named.\n";
    }
    std::string text = "It does not conform: " + counted(file.violations.size(), "violation") + ".\n";
    for (const auto& [clause, offset, message] : file.violations) {
        text += row(clause, "at byte " + std::to_string(offset) + ": " + printable(message));
    }
    return text;
}

class InspectCommand : public Command {
public:
    void declare(CLI::App& app) override {
        app.add_option("FILE", path_, "A hand or vascular record, bare or in CBEFF")
            ->type_name("")
            ->required();
        app.add_option("--draw", picture_, "Picture the silhouette and its start point: .png or .svg")
            ->type_name("OUT");
        app.add_option("--view", view_, "The view to draw (default: 1)")->check(CLI::Range(1, 65535));
        app.add_option("--extract", folder_,
                       "Write each block, each image as PNG, and all extended data to a folder")
            ->type_name("DIR");
        signature_.declare(app);
        app.footer(
            "Exits with 1 if the record does not conform, or its signature fails.\n\nExamples:\n  handspan "
            "inspect hand.bir --draw "
            "hand.svg\n  handspan inspect hand.bir --key kiosk.pem --nonce \"$nonce\" --live");
    }

    Outcome run(bool for_person) override {
        const Bytes bytes = read_file(path_, proto::max_record_file_size);
        proto::RecordFile file = record_in(bytes, path_);
        if (folder_) {
            make_private_folder(*folder_);
            extract_blocks(file, *folder_);
        }
        check_pixels(file,
                     [&](int number, const proto::VascularImage& image, const codecs::Samples& samples) {
                         if (folder_) {
                             extract_image(number, image, samples, *folder_);
                         }
                     });
        Outcome outcome = {.verdict = file.violations.empty() ? Verdict::yes : Verdict::no,
                           .report = report_of(file)};
        outcome.text = printable(path_) + ": " + text_of_record(outcome.report);
        draw(nth_view(file, view_), for_person, outcome);
        outcome.text += verdict_on(file);
        signature_.judge(bytes, outcome);
        return outcome;
    }

private:
    void draw(const proto::View* view, bool for_person, Outcome& outcome) const {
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
                "Nothing was drawn: the record has no readable view " + std::to_string(view_) + "." +
                (outcome.report.at("images").as_array().empty() ? ""
                                                                : " --extract writes its vascular images.");
            outcome.verdict = outcome.verdict == Verdict::yes ? Verdict::bad_input : Verdict::no;
        }
    }

    SignatureCheck signature_;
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
