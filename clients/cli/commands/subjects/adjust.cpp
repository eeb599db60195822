#include <memory>
#include <optional>
#include <string>

#include "clients/cli/commands/command.h"
#include "clients/cli/flags/subject_flags.h"
#include "clients/cli/flags/terms_flags.h"
#include "clients/cli/reports/reply_text.h"
#include "clients/cli/service/service_call.h"

namespace handspan::cli {
namespace {

class AdjustCommand : public Command {
public:
    void declare(CLI::App& app) override {
        add_id_argument(app, id_)->required();
        add_threshold_flag(app, threshold_, "Give the subject a threshold of its own");
        app.add_flag("--default-threshold", to_default_, "Go back to the service's threshold")
            ->excludes("--threshold");
        add_terms_flags(app, terms_);
        app.add_flag("--unlock", unlock_, "Forget its failed verifications, on every kiosk");
        service_.declare(app);
        app.footer(
            "Without a flag, it shows the subject.\n\nExample:\n  handspan adjust alice --threshold 25 "
            "--unlock");
    }

    Outcome run(bool /*human_readable*/) override {
        const json::object reply =
            service_.ask("Adjust", terms_.added_to({{"subject", id_},
                                                    {"threshold", proto::or_null(threshold_)},
                                                    {"default_threshold", to_default_},
                                                    {"unlock", unlock_}}));
        return {.report = reply, .text = details_text(reply.at("details"))};
    }

private:
    ServiceCall service_;
    std::string id_;
    std::optional<double> threshold_;
    RetentionTerms terms_;
    bool to_default_ = false;
    bool unlock_ = false;
};

}  // namespace

std::unique_ptr<Command> adjust_command() {
    return std::make_unique<AdjustCommand>();
}

}  // namespace handspan::cli
