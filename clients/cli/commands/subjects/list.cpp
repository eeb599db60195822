#include <fmt/format.h>

#include <cstddef>
#include <memory>
#include <string>
#include <utility>

#include "clients/cli/commands/command.h"
#include "clients/cli/flags/subject_flags.h"
#include "clients/cli/reports/reply_text.h"
#include "clients/cli/service/service_call.h"
#include "clients/cli/show/text.h"

namespace handspan::cli {
namespace {

class ListCommand : public Command {
public:
    void declare(CLI::App& app) override {
        app.add_flag("--deleted", with_deleted_, "Include the ids of deleted subjects");
        service_.declare(app);
        app.footer("Example:\n  handspan list --json");
    }

    Outcome run(bool /*human_readable*/) override {
        json::array details = service_.all_pages("List", {{"deleted", with_deleted_}}, "details", "after");
        json::array ids;
        std::string text;
        std::size_t shape_only = 0;
        std::size_t sinking = 0;
        std::size_t without_pattern = 0;
        for (const json::value& subject : details) {
            ids.push_back(subject.at("subject"));
            text += details_text(subject);
            if (const json::value& used = subject.at("last_used"); !used.is_null()) {
                text.insert(text.size() - 1, ", last used " + in_utc(used));
            }
            if (const json::value& other = subject.at("duplicate_of"); !other.is_null()) {
                text.insert(text.size() - 1, ", the same hand as " + in_quotes(other));
            }
            if (subject.at("shape_only") == true) {
                text.insert(text.size() - 1, ", shape only");
                ++shape_only;
            }
            if (subject.at("lacks_skin_pattern") == true) {
                text.insert(text.size() - 1, ", no skin pattern");
                ++without_pattern;
            }
            if (subject.at("scores_sinking") == true) {
                text.insert(text.size() - 1, ", scores sinking");
                ++sinking;
            }
        }
        text += fmt::format("{}.\n", counted(ids.size(), "subject"));
        if (shape_only > 0) {
            text +=
                wrapped(fmt::format("Enrolled without a calibration, and so matched by shape alone: {}. "
                                    "Enroll them again with --replace on a calibrated reader.",
                                    shape_only));
        }
        if (without_pattern > 0) {
            text +=
                wrapped(fmt::format("Enrolled without a skin pattern, and so matched by outline alone: {}. "
                                    "Enroll them again with --replace.",
                                    without_pattern));
        }
        if (sinking > 0) {
            text +=
                wrapped(fmt::format("With sinking scores, and so at risk of being rejected: {}. Enroll them "
                                    "again with --replace.",
                                    sinking));
        }
        return {.report = {{"subjects", std::move(ids)}, {"details", std::move(details)}}, .text = text};
    }

private:
    ServiceCall service_;
    bool with_deleted_ = false;
};

}  // namespace

std::unique_ptr<Command> list_command() {
    return std::make_unique<ListCommand>();
}

}  // namespace handspan::cli
