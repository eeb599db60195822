#include "clients/sync/database/connection_defaults.h"

#include <arpa/inet.h>
#include <libpq-fe.h>
#include <pwd.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <filesystem>
#include <map>
#include <memory>
#include <sstream>
#include <stdexcept>

// NOLINTBEGIN(concurrency-mt-unsafe): the program has one thread.
namespace handspan::sync {
namespace {

using ConnectionOptions = std::unique_ptr<PQconninfoOption, void (*)(PQconninfoOption*)>;

constexpr const char* system_authorities = "/etc/ssl/certs/ca-certificates.crt";
/// libpq has no use for this value, so where it comes back, the user has set no sslmode.
constexpr const char* unset_mode = "unset";

/// The options that a connection would have, from `conninfo`, a service file and the environment together.
std::map<std::string, std::string> effective_options(const std::string& conninfo) {
    const std::array<const char*, 3> keys = {"dbname", "target_session_attrs", nullptr};
    // The second value is invalid, so libpq resolves the options and then gives up without connecting.
    const std::array<const char*, 3> values = {conninfo.c_str(), "none", nullptr};
    const std::unique_ptr<PGconn, void (*)(PGconn*)> attempt(
        PQconnectStartParams(keys.data(), values.data(), 1), PQfinish);
    const ConnectionOptions options(PQconninfo(attempt.get()), PQconninfoFree);
    std::map<std::string, std::string> by_name;
    for (const PQconninfoOption* option = options.get(); option != nullptr && option->keyword != nullptr;
         ++option) {
        by_name[option->keyword] = option->val != nullptr ? option->val : "";
    }
    return by_name;
}

bool are_all_local(const std::string& hosts) {
    std::istringstream list(hosts);
    for (std::string host; std::getline(list, host, ',');) {
        in_addr address{};
        const bool is_loopback =
            ::inet_pton(AF_INET, host.c_str(), &address) == 1 && ntohl(address.s_addr) >> 24 == 127;
        if (!is_loopback && !host.empty() && host[0] != '/' && host[0] != '@' && host != "localhost" &&
            host != "::1") {
            return false;
        }
    }
    return true;
}

bool has_own_authorities() {
    const char* home = std::getenv("HOME");
    const passwd* user = ::getpwuid(::geteuid());
    const char* accounts_home = user != nullptr ? user->pw_dir : "";
    const std::filesystem::path folder = home != nullptr ? home : accounts_home;
    std::error_code ignored;
    return std::filesystem::exists(folder / ".postgresql/root.crt", ignored);
}

void set_tls_default(const std::string& conninfo) {
    static const bool user_has_mode = std::getenv("PGSSLMODE") != nullptr;
    if (user_has_mode) {
        return;
    }
    ::setenv("PGSSLMODE", unset_mode, 1);
    std::map<std::string, std::string> options = effective_options(conninfo);
    const bool is_local = options["sslmode"] == unset_mode && are_all_local(options["host"]) &&
                          are_all_local(options["hostaddr"]);
    ::setenv("PGSSLMODE", is_local ? "prefer" : "verify-full", 1);
    // With a file of authorities, libpq would treat a user's sslmode=require as verify-ca.
    const bool verifies =
        options["sslmode"].starts_with("verify") || (options["sslmode"] == unset_mode && !is_local);
    if (verifies && !has_own_authorities()) {
        ::setenv("PGSSLROOTCERT", system_authorities, 0);
    }
}

}  // namespace

std::vector<std::pair<const char*, const char*>> apply_connection_defaults(const std::string& conninfo) {
    // libpq's own message would quote the text, which may hold a password. A lone word is a database's name.
    if (conninfo.find_first_of("=:") != std::string::npos &&
        !ConnectionOptions(PQconninfoParse(conninfo.c_str(), nullptr), PQconninfoFree)) {
        throw std::invalid_argument(
            "--database is not a connection string of libpq. Write it like \"host=db.example.org "
            "dbname=handspan "
            "user=door-1\", or as a postgresql:// URI.");
    }
    set_tls_default(conninfo);
    // Among several hosts, this passes over the standbys.
    ::setenv("PGTARGETSESSIONATTRS", "read-write", 0);
    // With these, a silent network is noticed in 20 s.
    std::vector<std::pair<const char*, const char*>> defaults = {{"connect_timeout", "10"},
                                                                 {"keepalives_idle", "10"},
                                                                 {"keepalives_interval", "5"},
                                                                 {"tcp_user_timeout", "20000"}};
    std::map<std::string, std::string> options = effective_options(conninfo);
    std::erase_if(defaults, [&](const auto& option) { return !options[option.first].empty(); });
    return defaults;
}

}  // namespace handspan::sync
// NOLINTEND(concurrency-mt-unsafe)
