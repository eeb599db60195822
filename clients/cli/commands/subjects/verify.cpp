#include <memory>
#include <optional>
#include <string>

#include "clients/cli/commands/command.h"
#include "clients/cli/flags/subject_flags.h"
#include "clients/cli/reports/reply_text.h"
#include "clients/cli/service/service_call.h"
#include "reports/imaging_json.h"

namespace handspan::cli {
namespace {

class VerifyCommand : public Command {
public:
    void declare(CLI::App& app) override {
        add_id_argument(app, id_)->required();
        add_impaired_flag(app, impaired_);
        add_timeout_flag(app, timeout_ms_);
        service_.declare(app);
        app.footer(
            "Exits with 1 if the hand does not match, or the subject is locked.\n\nExample:\n  handspan "
            "verify alice");
    }

    Outcome run(bool human_readable) override {
        LiveView view(human_readable);
        const json::object reply = service_.wait_for_hand(
            "Verify", {{"subject", id_}, {"impaired_fingers", reports::names_of(impaired_)}}, timeout_ms_,
            view);
        view.show({});
        return outcome_of_match(reply);
    }

private:
    ServiceCall service_;
    std::string id_;
    imaging::Fingers impaired_;
    std::optional<int> timeout_ms_;
};

}  // namespace

std::unique_ptr<Command> verify_command() {
    return std::make_unique<VerifyCommand>();
}

}  // namespace handspan::cli
