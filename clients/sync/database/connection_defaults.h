#pragma once

#include <string>
#include <utility>
#include <vector>

namespace handspan::sync {

/// Our defaults count only where the user has set nothing: in `conninfo`, a service file or the environment.
/// It puts some into the environment, such as verified TLS for a remote host, and returns the others as
/// libpq's keywords and values. Throws std::invalid_argument for a malformed `conninfo`.
std::vector<std::pair<const char*, const char*>> apply_connection_defaults(const std::string& conninfo);

}  // namespace handspan::sync
