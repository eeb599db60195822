#include "clients/web/gateway/address.h"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <netinet/in.h>

#include <algorithm>
#include <charconv>
#include <optional>
#include <stdexcept>

#include "base/text.h"

namespace handspan::web {
namespace {

constexpr std::size_t max_origin_size = 300;

struct Authority {
    std::string_view host;  ///< An IPv6 address keeps its brackets.
    std::optional<std::uint16_t> port;
};

/// Returns nothing if there is a port that is not a number from 0 to 65535.
std::optional<Authority> split_authority(std::string_view text) {
    const std::size_t colon = text.rfind(':');
    if (colon == std::string_view::npos || text.ends_with(']')) {
        return Authority{.host = text};
    }
    const std::string_view digits = text.substr(colon + 1);
    std::uint16_t port = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), port);
    if (error != std::errc() || end != digits.end()) {
        return std::nullopt;
    }
    return Authority{.host = text.substr(0, colon), .port = port};
}

bool is_ipv4_loopback(std::string_view host) {
    in_addr address{};
    return host.find('\0') == std::string_view::npos &&
           ::inet_pton(AF_INET, std::string(host).c_str(), &address) == 1 &&
           ntohl(address.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
}

bool is_host(std::string_view host) {
    const auto consists_of = [](std::string_view text, std::string_view letters) {
        return !text.empty() && text.find_first_not_of(letters) == std::string_view::npos;
    };
    if (host.starts_with('[') && host.ends_with(']')) {
        return consists_of(host.substr(1, host.size() - 2), "0123456789abcdef:");
    }
    return consists_of(host, "abcdefghijklmnopqrstuvwxyz0123456789.-_");
}

}  // namespace

std::string ListenAddress::authority() const {
    return ip.find(':') == std::string::npos ? fmt::format("{}:{}", ip, port)
                                             : fmt::format("[{}]:{}", ip, port);
}

bool ListenAddress::is_named_by(std::string_view host) const {
    const std::optional<Authority> named = split_authority(host);
    return named && named->port.value_or(80) == port &&
           (ascii_lower(named->host) == "localhost" ||
            fmt::format("{}:{}", named->host, port) == authority());
}

ListenAddress parse_listen_address(std::string_view text) {
    const std::optional<Authority> parts = split_authority(text);
    if (!parts || !parts->port) {
        throw std::invalid_argument(fmt::format(
            "\"{}\" has no port from 0 to 65535. Give an address such as 127.0.0.1:8470.", printable(text)));
    }
    if (parts->host == "[::1]") {
        return {.ip = "::1", .port = *parts->port};
    }
    if (parts->host != "localhost" && !is_ipv4_loopback(parts->host)) {
        throw std::invalid_argument(fmt::format(
            "\"{}\" is not a loopback address, and the gateway serves only this machine. Listen on "
            "127.0.0.1:{} or [::1]:{}.",
            printable(text), *parts->port, *parts->port));
    }
    return {.ip = std::string(parts->host == "localhost" ? "127.0.0.1" : parts->host), .port = *parts->port};
}

std::string parse_origin(std::string_view text) {
    const std::string origin = ascii_lower(text.substr(0, text.size() - (text.ends_with('/') ? 1 : 0)));
    const bool is_secure = origin.starts_with("https://");
    const std::string_view scheme = is_secure ? "https://" : "http://";
    std::optional<Authority> parts;
    if (origin.starts_with(scheme) && origin.size() <= max_origin_size) {
        parts = split_authority(std::string_view(origin).substr(scheme.size()));
    }
    if (!parts || !is_host(parts->host)) {
        throw std::invalid_argument(
            fmt::format("\"{}\" is not an origin. Give one site's scheme, host and port without a path, such "
                        "as https://kiosk.example or http://localhost:3000.",
                        printable(text)));
    }
    const std::uint16_t default_port = is_secure ? 443 : 80;
    const std::uint16_t port = parts->port.value_or(default_port);
    return fmt::format("{}{}{}", scheme, parts->host, port == default_port ? "" : fmt::format(":{}", port));
}

std::string ascii_lower(std::string_view text) {
    std::string lower(text);
    std::ranges::transform(lower, lower.begin(), [](char letter) {
        return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
    });
    return lower;
}

}  // namespace handspan::web
