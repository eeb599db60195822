#pragma once

#include "cli/command.h"
#include "proto/varlink/client.h"

namespace handspan::cli {

/// The --socket flag, and calls to the service that it names.
class ServiceCall {
public:
    void declare(CLI::App& app);

    /// For a call that is answered at once.
    [[nodiscard]] json::object ask(std::string_view method, json::object parameters = {}) const;
    /// For a call that waits for a hand. Without a timeout, the service's setting holds.
    [[nodiscard]] json::object wait_for(std::string_view method, json::object parameters,
                                        std::optional<int> timeout_ms,
                                        const proto::varlink::Client::Progress& progress) const;

private:
    [[nodiscard]] std::filesystem::path socket() const;

    std::optional<std::string> socket_;
};

void add_timeout_flag(CLI::App& app, std::optional<int>& timeout_ms);

Outcome outcome_of(const proto::varlink::Error& error);

}  // namespace handspan::cli
