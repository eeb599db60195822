#include "clients/cli/reports/reply_text.h"
#include "clients/cli/service_call.h"
#include "clients/cli/subject_flags.h"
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

    Outcome run(bool for_person) override {
        LiveView view(for_person);
        const json::object reply = service_.wait_for(
            "Verify", {{"subject", id_}, {"impaired_fingers", reports::names_of(impaired_)}}, timeout_ms_,
            view);
        view.show({});
        return outcome_of_verdict(reply);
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
