#pragma once

#include <filesystem>

#include "daemon/store/registry.h"
#include "daemon/system/clock.h"
#include "proto/varlink/json.h"

namespace handspan::daemon {

/// Turns the result of Registry::check() into values of the interface's type Finding. None of them names a
/// subject, because technicians have no right to list subjects.
json::array store_findings(const Registry::Health& health, const std::filesystem::path& state, Time now);

/// Warns if erasure by rule is held back.
json::object retention_finding(const Retention& retention, const FleetStatus& fleet);

}  // namespace handspan::daemon
