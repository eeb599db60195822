#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace handspan::web {

struct ListenAddress {
    std::string ip;  ///< Without brackets.
    std::uint16_t port = 0;

    /// The address as a URL has it, such as 127.0.0.1:8470 or [::1]:8470.
    [[nodiscard]] std::string authority() const;
    /// Whether the value of a Host header names this address, by its number or as localhost.
    [[nodiscard]] bool is_named_by(std::string_view host) const;
};

/// Reads IP:PORT. Throws std::invalid_argument unless the address is a loopback address.
ListenAddress parse_listen_address(std::string_view text);

/// Returns an origin as browsers send it (RFC 6454, 6.2). Throws std::invalid_argument for anything but an
/// http or https origin.
std::string parse_origin(std::string_view text);

/// Lowers the ASCII letters only, as HTTP does for names.
std::string ascii_lower(std::string_view text);

}  // namespace handspan::web
