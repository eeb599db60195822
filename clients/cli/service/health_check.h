#pragma once

#include <functional>
#include <string>

#include "clients/cli/service/service_call.h"

namespace handspan::cli {

/// Runs the checks of `doctor` against the service. One that cannot be made is reported, and the others still
/// run.
class HealthCheck {
public:
    HealthCheck(const ServiceCall& service, bool with_board, bool human_readable);

    [[nodiscard]] const json::array& findings() const { return findings_; }
    [[nodiscard]] const json::object& facts() const { return facts_; }
    [[nodiscard]] bool is_incomplete() const { return is_incomplete_; }

private:
    bool attempt(const char* name, const std::function<void()>& checks);
    void check_camera(const ServiceCall& service);
    void check_reader(const ServiceCall& service, bool with_board, bool human_readable);
    void add_findings(const json::object& reply);

    json::array findings_;
    json::object facts_;
    std::string refusal_;
    bool is_ready_ = false;
    bool is_incomplete_ = false;
};

}  // namespace handspan::cli
