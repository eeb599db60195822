#include "clients/cli/service_call.h"

#include "proto/varlink/interface.h"
#include "proto/varlink/socket_path.h"

namespace handspan::cli {
namespace {

namespace varlink = proto::varlink;

constexpr std::chrono::seconds answer_time{5};
/// A slow disk may take this long over a durable change.
constexpr std::chrono::seconds store_time{30};

Verdict verdict_for(const std::string& error) {
    if (error == "Timeout" || error == "Locked" || error == "PlacementsDiffer" || error == "DuplicateHand" ||
        error == "CalibrationFailed") {
        return Verdict::no;
    }
    const bool bad_input = error == "NoSuchSubject" || error == "SubjectExists" || error == "BadRecord" ||
                           error == "TooFewFingers";
    return bad_input ? Verdict::bad_input : Verdict::unavailable;
}

}  // namespace

void ServiceCall::declare(CLI::App& app) {
    app.add_option("--socket", socket_, "The service's socket (default: /run/handspan/socket)")
        ->type_name("PATH");
}

json::object ServiceCall::ask(std::string_view method, json::object parameters) const {
    return varlink::Client(socket(), method == "Status" ? answer_time : store_time)
        .call(method, std::move(parameters));
}

json::array ServiceCall::all_pages(std::string_view method, json::object parameters, const char* key,
                                   const char* cursor, std::size_t most) const {
    json::array items;
    do {
        parameters["limit"] = std::min<std::size_t>(most - items.size(), varlink::max_page_size);
        const json::object page = ask(method, parameters);
        items.insert(items.end(), page.at(key).as_array().begin(), page.at(key).as_array().end());
        parameters[cursor] = page.at("next");
    } while (!parameters[cursor].is_null() && items.size() < most);
    return items;
}

json::object ServiceCall::wait_for(std::string_view method, json::object parameters,
                                   std::optional<int> timeout_ms, LiveView& view) const {
    parameters["timeout_ms"] = proto::or_null(timeout_ms);
    parameters.emplace("outline", view.draws());
    return follow(method, std::move(parameters),
                  timeout_ms ? std::chrono::milliseconds(*timeout_ms) : varlink::max_timeout, view);
}

json::object ServiceCall::follow(std::string_view method, json::object parameters,
                                 std::chrono::milliseconds silence, LiveView& view) const {
    // A frozen service shows here in seconds, and not only when the hand's time is up.
    std::ignore = info();
    return varlink::Client(socket(), silence + answer_time)
        .call(method, std::move(parameters), [&](const json::object& progress) { view.show(progress); });
}

json::object ServiceCall::info() const {
    return varlink::Client(socket(), answer_time).info();
}

std::filesystem::path ServiceCall::socket() const {
    return socket_ ? std::filesystem::path(*socket_) : varlink::socket_to_call();
}

CLI::Option* add_timeout_flag(CLI::App& app, std::optional<int>& timeout_ms) {
    return app
        .add_option("--timeout-ms", timeout_ms,
                    "How long to wait for a hand (default: the service's setting)")
        ->check(CLI::Range(1, static_cast<int>(varlink::max_timeout.count())));
}

Outcome outcome_of(const varlink::Error& error) {
    const std::string name = varlink::short_name(error.what());
    Outcome outcome = {.verdict = verdict_for(name),
                       .report = error.parameters(),
                       .complaint = proto::text_at(error.parameters(), "message")};
    if (outcome.complaint.empty()) {
        outcome.complaint = "The service answered " + name + " " + proto::to_json_text(error.parameters()) +
                            ". Check that handspan and handspand are the same version.";
    }
    outcome.complaint += name == "SubjectExists" ? " The flag is --replace." : "";
    outcome.report["error"] = name;
    outcome.report["message"] = outcome.complaint;
    return outcome;
}

}  // namespace handspan::cli
