#include "cli/service_call.h"

#include "proto/varlink/interface.h"
#include "proto/varlink/socket_path.h"

namespace handspan::cli {
namespace {

namespace varlink = proto::varlink;

constexpr std::chrono::seconds answer_time{5};

}  // namespace

void ServiceCall::declare(CLI::App& app) {
    app.add_option("--socket", socket_, "The service's socket (default: /run/handspan/socket)")
        ->type_name("PATH");
}

json::object ServiceCall::ask(std::string_view method, json::object parameters) const {
    return varlink::Client(socket(), answer_time).call(method, std::move(parameters));
}

json::object ServiceCall::wait_for(std::string_view method, json::object parameters,
                                   std::optional<int> timeout_ms,
                                   const varlink::Client::Progress& progress) const {
    // A frozen service shows here in seconds, and not only when the hand's time is up.
    std::ignore = ask("Status");
    parameters["timeout_ms"] = proto::or_null(timeout_ms);
    const auto timeout = timeout_ms ? std::chrono::milliseconds(*timeout_ms) : varlink::max_timeout;
    return varlink::Client(socket(), timeout + answer_time).call(method, std::move(parameters), progress);
}

std::filesystem::path ServiceCall::socket() const {
    return socket_ ? std::filesystem::path(*socket_) : varlink::socket_to_call();
}

void add_timeout_flag(CLI::App& app, std::optional<int>& timeout_ms) {
    app.add_option("--timeout-ms", timeout_ms, "How long to wait for a hand (default: the service's setting)")
        ->check(CLI::Range(1, static_cast<int>(varlink::max_timeout.count())));
}

Outcome outcome_of(const varlink::Error& error) {
    const std::string qualified = error.what();
    const std::string name = qualified.substr(qualified.rfind('.') + 1);
    Outcome outcome = {.verdict = name == "Timeout" ? Verdict::no : Verdict::unavailable,
                       .report = error.parameters(),
                       .complaint = proto::text_at(error.parameters(), "message")};
    if (outcome.complaint.empty()) {
        outcome.complaint = "The service answered " + name + " " + proto::to_json_text(error.parameters()) +
                            ". Check that handspan and handspand are the same version.";
    }
    outcome.report["error"] = name;
    outcome.report["message"] = outcome.complaint;
    return outcome;
}

}  // namespace handspan::cli
