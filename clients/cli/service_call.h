#pragma once

#include "clients/cli/command.h"
#include "clients/cli/show/live_view.h"
#include "proto/varlink/client.h"

namespace handspan::cli {

/// The --socket flag, and calls to the service that it names.
class ServiceCall {
public:
    void declare(CLI::App& app);

    /// For a call that is answered at once.
    [[nodiscard]] json::object ask(std::string_view method, json::object parameters = {}) const;
    /// The list under `key` from page after page, up to `most` items. A reply's `next` goes into `cursor`.
    [[nodiscard]] json::array all_pages(std::string_view method, json::object parameters, const char* key,
                                        const char* cursor, std::size_t most = SIZE_MAX) const;
    /// For a call that waits for a hand. Without a timeout, the service's setting holds.
    [[nodiscard]] json::object wait_for(std::string_view method, json::object parameters,
                                        std::optional<int> timeout_ms, LiveView& view) const;
    /// For any call that streams, and may be silent for up to `silence`.
    [[nodiscard]] json::object follow(std::string_view method, json::object parameters,
                                      std::chrono::milliseconds silence, LiveView& view) const;
    /// GetInfo, which needs no right.
    [[nodiscard]] json::object info() const;

private:
    [[nodiscard]] std::filesystem::path socket() const;

    std::optional<std::string> socket_;
};

CLI::Option* add_timeout_flag(CLI::App& app, std::optional<int>& timeout_ms);

Outcome outcome_of(const proto::varlink::Error& error);

}  // namespace handspan::cli
