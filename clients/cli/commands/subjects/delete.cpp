#include <memory>
#include <string>

#include "clients/cli/commands/command.h"
#include "clients/cli/flags/subject_flags.h"
#include "clients/cli/reports/reply_text.h"
#include "clients/cli/service/service_call.h"

namespace handspan::cli {
namespace {

class DeleteCommand : public Command {
public:
    void declare(CLI::App& app) override {
        add_id_argument(app, id_)->required();
        service_.declare(app);
        app.footer("It cannot be undone.\n\nExample:\n  handspan delete alice");
    }

    Outcome run(bool /*human_readable*/) override {
        const json::object reply = service_.ask("Delete", {{"subject", id_}});
        return {.report = reply, .text = details_text(reply.at("details"))};
    }

private:
    ServiceCall service_;
    std::string id_;
};

}  // namespace

std::unique_ptr<Command> delete_command() {
    return std::make_unique<DeleteCommand>();
}

}  // namespace handspan::cli
