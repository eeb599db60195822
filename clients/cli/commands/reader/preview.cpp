#include <chrono>
#include <cmath>
#include <memory>
#include <optional>

#include "clients/cli/commands/command.h"
#include "clients/cli/flags/subject_flags.h"
#include "clients/cli/service/service_call.h"
#include "config/flags.h"
#include "imaging/json/imaging_json.h"

namespace handspan::cli {
namespace {

class PreviewCommand : public Command {
public:
    void declare(CLI::App& app) override {
        app.add_option("--seconds", seconds_,
                       "How long to look (default: 600 in a terminal, and otherwise 1)")
            ->check(config::number_between(0, 600));
        add_impaired_flag(app, impaired_);
        service_.declare(app);
        app.footer(
            "Ctrl-C ends it. Meanwhile nobody else can use the reader.\n\nExample:\n  handspan preview "
            "--seconds 30");
    }

    Outcome run(bool human_readable) override {
        LiveView view(human_readable);
        const std::chrono::milliseconds duration(
            std::lround(1000 * seconds_.value_or(view.draws() ? 600 : 1)));
        const json::object reply = service_.follow(
            "Preview",
            {{"duration_ms", duration.count()}, {"impaired_fingers", imaging::names_of(impaired_)}},
            std::chrono::seconds(15), view);
        view.show(reply);
        return {.report = reply};
    }

private:
    ServiceCall service_;
    std::optional<double> seconds_;
    imaging::Fingers impaired_;
};

}  // namespace

std::unique_ptr<Command> preview_command() {
    return std::make_unique<PreviewCommand>();
}

}  // namespace handspan::cli
