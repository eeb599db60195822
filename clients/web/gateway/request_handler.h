#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "clients/web/gateway/address.h"

// Every decision about what a client sends. Nothing here does I/O.
namespace handspan::web {

using Headers = std::vector<std::pair<std::string, std::string>>;

/// Who may use the gateway.
struct AccessPolicy {
    ListenAddress address;
    std::string token;
    std::vector<std::string> allowed_origins;  ///< Each as parse_origin() returns it.
};

struct HttpRequest {
    std::string method;
    std::string target;
    Headers headers;
};

struct HttpResponse {
    static constexpr unsigned switching_protocols = 101;

    unsigned status = 0;
    Headers headers;
    /// The body of a refusal gives the cause and the remedy. It never quotes the request, so it may be
    /// logged.
    std::string body;
};

/// The status switching_protocols means that the client may have a WebSocket to the service.
HttpResponse handle_request(const HttpRequest& request, const AccessPolicy& policy);

HttpResponse refusal(unsigned status, std::string_view message);

/// The bytes of a response, after which the connection is closed.
std::string serialise(const HttpResponse& response, bool with_body);

/// Turns a WebSocket message into one Varlink message with its zero byte. Throws the error BadMessage.
std::string varlink_message_of(std::string payload, bool is_text);

}  // namespace handspan::web
