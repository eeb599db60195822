// An input is the framer's limit, the size of the pieces that arrive, and then the stream.
#include <algorithm>
#include <cmath>

#include "base/text.h"
#include "proto/varlink/interface.h"
#include "proto/varlink/message.h"
#include "tests/fuzz/target.h"

namespace handspan::fuzz {
namespace {

namespace varlink = proto::varlink;

struct Framed {
    std::vector<std::string> messages;
    bool refused = false;
    bool operator==(const Framed&) const = default;
};

void check_refusal(const varlink::Error& error) {
    const std::string wire = serialise(error.reply());
    require(varlink::parse_reply(wire.substr(0, wire.size() - 1)).error == "org.handspan.reader.BadMessage",
            "a refusal is a BadMessage that a client can read");
}

Framed framed(std::string_view stream, std::size_t limit, std::size_t piece_size) {
    Framed result;
    varlink::Framer framer(limit);
    try {
        for (std::size_t at = 0; at < stream.size(); at += piece_size) {
            framer.append(stream.substr(at, piece_size));
            while (std::optional<std::string> message = framer.next()) {
                require(message->size() <= limit && message->find('\0') == std::string::npos,
                        "a message is within the limit and has no zero");
                result.messages.push_back(std::move(*message));
            }
        }
    } catch (const varlink::Error& error) {
        check_refusal(error);
        result.refused = true;
    }
    return result;
}

/// Boost reads a fraction only to about its last digit, and we write an infinity as null.
bool alike(const json::value& sent, const json::value& read) {  // NOLINT(misc-no-recursion)
    if (const double* number = sent.if_double()) {
        return !std::isfinite(*number) ||
               std::abs(read.to_number<double>() - *number) <= 1e-14 * std::abs(*number) + 1e-290;
    }
    if (sent.is_array() && read.is_array()) {
        return std::ranges::equal(sent.get_array(), read.get_array(), alike);
    }
    if (sent.is_object() && read.is_object()) {
        const auto value = [](const json::key_value_pair& member) { return member.value(); };
        const auto key = [](const json::key_value_pair& member) { return member.key(); };
        return std::ranges::equal(sent.get_object(), read.get_object(), {}, key, key) &&
               std::ranges::equal(sent.get_object(), read.get_object(), alike, value, value);
    }
    return sent == read;
}

void check_parameter_text(const std::string& text) {
    require(valid_utf8(text) == text, "a parameter is UTF-8");
    if (const std::optional<Bytes> bytes = from_base64(text)) {
        require(to_base64(*bytes) == text, "base64 has one spelling");
    }
}

template <class Message>
void check_message(const std::string& text, Message (*parse)(std::string_view)) {
    Message message;
    try {
        message = parse(text);
    } catch (const varlink::Error& error) {
        check_refusal(error);
        return;
    }
    const std::string wire = serialise(message);
    require(wire.find('\0') == wire.size() - 1, "a message's only zero is its end");
    Message again = parse(wire.substr(0, wire.size() - 1));
    require(alike(message.parameters, again.parameters), "parameters are written and read back the same");
    again.parameters = message.parameters;
    require(serialise(again) == wire, "a message is written and read back the same");
    check_parameter_text(proto::text_at(message.parameters, "record"));
}

void check_request(ByteSpan input) {
    const std::size_t limit = 32 * take_byte(input);
    const std::size_t piece_size = 1 + take_byte(input);
    const std::string stream(input.begin(), input.end());
    const Framed whole = framed(stream, limit, stream.size());
    require(framed(stream, limit, piece_size) == whole, "messages are the same however they are split");
    for (const std::string& message : whole.messages) {
        check_message(message, varlink::parse_request);
        check_message(message, varlink::parse_reply);
        require(std::ranges::none_of(printable(message), [](unsigned char c) { return c < ' '; }),
                "what is logged has no control characters");
    }
}

std::vector<Bytes> request_seeds() {
    const std::string reader = std::string(varlink::reader_interface) + ".";
    const std::string status = serialise(varlink::Request{.method = reader + "Status", .oneway = true});
    const std::string capture =
        serialise(varlink::Request{reader + "Capture",
                                   {{"timeout_ms", 5000}, {"wrap", "tlv"}, {"impaired", json::array{"ring"}}},
                                   true});
    const std::string import = serialise(varlink::Request{
        reader + "Import",
        {{"subject", "é手🖐\n\x01"}, {"record", to_base64(Bytes(20, 0xFB))}, {"threshold", 32.5e-9}}});
    const std::string progress = serialise(varlink::Reply{
        {{"outline", {{-1, 2.5}, {UINT64_MAX, nullptr}}}, {"details", {{"live", false}}}}, true});
    const std::string busy = serialise(varlink::reader_error("Busy", "Try again.").reply());
    std::vector<Bytes> seeds;
    for (const std::string& stream : {status, capture, import, progress, busy, status + capture + "{"}) {
        seeds.push_back(bytes_in("\x40\x06" + stream));
    }
    return seeds;
}

}  // namespace

Target request_target() {
    return {check_request, request_seeds};
}

}  // namespace handspan::fuzz
