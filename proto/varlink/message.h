#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "proto/varlink/json.h"

// Varlink messages: each is a JSON object and a zero byte.
namespace handspan::proto::varlink {

constexpr std::size_t max_json_depth = 16;
/// Bounds the number of values in a request. A parsed value costs far more memory and time than its text.
constexpr std::ptrdiff_t max_request_commas = 4096;

struct Request {
    std::string method;
    json::object parameters;
    bool more = false;
    bool oneway = false;
};

struct Reply {
    json::object parameters;
    bool continues = false;
    std::string error;  ///< The error's qualified name; empty for a success.
};

/// An error reply, as it is thrown on either side of the socket.
class Error : public std::runtime_error {
public:
    Error(const std::string& name, json::object parameters)
        : std::runtime_error(name), parameters_(std::move(parameters)) {}

    [[nodiscard]] const json::object& parameters() const { return parameters_; }
    [[nodiscard]] Reply reply() const { return {.parameters = parameters_, .error = what()}; }

private:
    json::object parameters_;
};

/// An error of org.handspan.reader.
Error reader_error(std::string_view name, std::string_view message, json::object parameters = {});
/// An error of org.varlink.service, with the one parameter `key` that Varlink gives it, and a message.
Error service_error(std::string_view name, std::string_view key, std::string_view value,
                    std::string_view message);
/// A client's text in quotes for a message, cut short if it is long.
std::string quoted_excerpt(std::string_view text);

/// A method's or an error's name without its interface.
std::string short_name(std::string_view qualified);

std::string serialise(const Request& request);
std::string serialise(const Reply& reply);

/// Both throw the error BadMessage.
Request parse_request(std::string_view message);
Reply parse_reply(std::string_view message);

/// Splits a byte stream into messages at the zero bytes.
class Framer {
public:
    explicit Framer(std::size_t max_message_size) : max_message_size_(max_message_size) {}

    void append(std::string_view bytes) { buffer_ += bytes; }
    [[nodiscard]] bool empty() const { return buffer_.empty(); }
    [[nodiscard]] std::size_t size() const { return buffer_.size(); }

    /// The next whole message, without its zero. Throws BadMessage as soon as one is too long.
    std::optional<std::string> next();

private:
    std::size_t max_message_size_;
    std::string buffer_;
    std::size_t searched_ = 0;
};

}  // namespace handspan::proto::varlink
