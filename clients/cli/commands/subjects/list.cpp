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
        app.add_flag("--deleted", with_deleted_, "Include the marks that deleted subjects leave");
        service_.declare(app);
        app.footer("Example:\n  handspan list --json");
    }

    Outcome run(bool /*human_readable*/) override {
        json::array details = service_.all_pages("List", {{"deleted", with_deleted_}}, "details", "after");
        json::array ids;
        std::string text;
        for (const json::value& subject : details) {
            ids.push_back(subject.at("subject"));
            text += details_text(subject);
        }
        text += counted(ids.size(), "subject") + ".\n";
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
