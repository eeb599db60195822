#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <exception>
#include <filesystem>
#include <iostream>
#include <optional>
#include <stdexcept>
#include <string>
#include <tuple>
#include <vector>

#include "base/text.h"
#include "clients/web/gateway/token.h"
#include "clients/web/server/listener.h"
#include "clients/web/server/server.h"
#include "config/command_line/command_line.h"
#include "proto/varlink/socket_path.h"

namespace {

using namespace handspan;

constexpr int bad_usage = 2;
constexpr int cannot_listen = 3;

struct Flags {
    std::optional<std::string> socket;
    std::string listen = "127.0.0.1:8470";
    std::string token_file;
    std::vector<std::string> allowed_origins;
};

void declare(CLI::App& app, Flags& flags) {
    app.set_version_flag("--version", HANDSPAN_VERSION);
    app.footer(
        "The kiosk page is at /?token=TOKEN. A page has the rights of the user who runs the gateway, so do "
        "not run it as root.\n\nExample:\n  handspan-web --token-file ~/.config/handspan/token");
    config::add_socket_flag(app, flags.socket);
    app.add_option("--listen", flags.listen,
                   fmt::format("A loopback address; port 0 takes a free one (default: {})", flags.listen))
        ->type_name("IP:PORT");
    app.add_option("--token-file", flags.token_file, "Holds the token; is made if it is missing")
        ->type_name("FILE")
        ->required();
    app.add_option("--allow-origin", flags.allowed_origins,
                   "Lets this site's pages load the module and call; may be repeated")
        ->type_name("ORIGIN");
}

void report(const std::string& message) {
    std::cerr << fmt::format("handspan-web: {}\n", printable(message));
}

/// The service lets root and its own user call every method, whatever their groups.
void warn_of_unlimited_rights(const std::filesystem::path& socket) {
    struct stat status{};
    if (::geteuid() == 0 || (::stat(socket.c_str(), &status) == 0 && status.st_uid == ::geteuid())) {
        report(
            fmt::format("warning: running as {}, so a page with the token may enrol, export and delete. On a "
                        "kiosk, run the gateway as a user of its own, as handspan-web.service does.",
                        ::geteuid() == 0 ? "root" : "the service's user"));
    }
}

void run(const Flags& flags) {
    const web::ListenAddress address = web::parse_listen_address(flags.listen);
    const std::filesystem::path socket = proto::varlink::checked_socket(flags.socket);
    web::AccessPolicy policy;
    for (const std::string& origin : flags.allowed_origins) {
        policy.allowed_origins.push_back(web::parse_origin(origin));
    }
    if (flags.token_file.empty()) {
        throw std::invalid_argument("--token-file is empty. Name a file.");
    }
    policy.token = web::load_token(flags.token_file);
    const web::Listener listener = web::open_listener(address);
    policy.address = listener.address;

    // A log that nobody reads any more must not end the gateway.
    std::ignore = std::signal(SIGPIPE, SIG_IGN);
    warn_of_unlimited_rights(socket);
    web::serve(listener.socket, policy, socket, [&] {
        std::cout << fmt::format("Listening on http://{}/ with the token in {}\n", policy.address.authority(),
                                 printable(flags.token_file))
                  << std::flush;
    });
}

}  // namespace

int main(int argc, char** argv) try {
    CLI::App app("Lets web pages on this machine use the Handspan reader, and serves a kiosk page.",
                 "handspan-web");
    Flags flags;
    declare(app, flags);
    if (!config::parse_command_line(app, {argv, static_cast<std::size_t>(argc)})) {
        return 0;
    }
    run(flags);
    return 0;
} catch (const web::ListenError& error) {
    report(error.what());
    return cannot_listen;
} catch (const std::exception& error) {
    report(error.what());
    return bad_usage;
}
