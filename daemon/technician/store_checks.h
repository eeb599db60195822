#pragma once

#include <filesystem>

#include "daemon/store_thread/open_store.h"
#include "proto/varlink/json.h"

namespace handspan::daemon {

/// Reads the whole store, and returns values of the interface's type Finding. They name subjects only with
/// `names_subjects`, because technicians have no right to list them.
json::array store_findings(OpenStore& open, const std::filesystem::path& state, bool names_subjects);

}  // namespace handspan::daemon
