#include <fmt/format.h>
#include <pwd.h>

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

std::string user_name(uid_t uid) {
    const passwd* user = ::getpwuid(uid);  // NOLINT(concurrency-mt-unsafe): there is one thread.
    return user != nullptr ? plain(user->pw_name) : std::to_string(uid);
}

std::string entry_text(const json::value& entry) {
    std::string line = fmt::format("{}  {} {} {}", in_utc(entry.at("time")),
                                   padded(user_name(entry.at("uid").to_number<uid_t>()), 10),
                                   padded(plain(entry.at("method")), 9), plain(entry.at("outcome")));
    if (entry.at("count") != 1) {
        line += " x" + plain(entry.at("count"));
    }
    if (!entry.at("subject").is_null()) {
        line += " " + in_quotes(entry.at("subject"));
    }
    return line + "\n";
}

class AuditCommand : public Command {
public:
    void declare(CLI::App& app) override {
        add_id_argument(app, id_)->description("Only the entries about this subject");
        app.add_option("--limit", limit_, "How many of the newest entries (default: 100)")
            ->check(CLI::Range(1, 10'000'000));
        service_.declare(app);
        app.footer("Shows the newest first.\n\nExample:\n  handspan audit alice --limit 20");
    }

    Outcome run(bool /*human_readable*/) override {
        json::array entries =
            service_.all_pages("Audit", {{"about", proto::or_null(id_)}}, "entries", "before", limit_);
        std::string text = entries.empty() ? "No entries.\n" : "";
        for (const json::value& entry : entries) {
            text += entry_text(entry);
        }
        return {.report = {{"entries", std::move(entries)}}, .text = text};
    }

private:
    ServiceCall service_;
    std::string id_;
    int limit_ = 100;
};

}  // namespace

std::unique_ptr<Command> audit_command() {
    return std::make_unique<AuditCommand>();
}

}  // namespace handspan::cli
