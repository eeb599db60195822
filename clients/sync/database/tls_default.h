#pragma once

#include <string>

namespace handspan::sync {

/// Makes libpq demand TLS and a verified certificate, unless the user has set an sslmode or every host is
/// this machine. It sets variables of the environment, because only those give way to a service file. Throws
/// std::invalid_argument if `conninfo` is malformed.
void set_tls_default(const std::string& conninfo);

}  // namespace handspan::sync
