#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.h"
#include "tests/support/process.h"
#include "tests/support/records.h"

namespace handspan::tests {

/// The reply's parameters, with `error` if it is one.
inline json::object answer_to(const Daemon& daemon, std::string_view method, json::object parameters = {},
                              const proto::varlink::Client::Progress& progress = {}) try {
    return daemon.connect().call(method, std::move(parameters), progress);
} catch (const proto::varlink::Error& error) {
    json::object reply = error.parameters();
    reply["error"] = std::filesystem::path(error.what()).extension().string().substr(1);
    return reply;
}

inline std::string error_of(const Daemon& daemon, std::string_view method, json::object parameters = {}) {
    return proto::text_at(answer_to(daemon, method, std::move(parameters)), "error");
}

inline proto::varlink::Reply first_reply(const Daemon& daemon, const std::string& bytes) {
    proto::varlink::Client client = daemon.connect();
    client.send(bytes);
    return client.receive();
}

inline json::object import_of(const std::string& id, std::uint32_t seed) {
    return {{"subject", id}, {"record", to_base64(simulated_record(seed))}};
}

inline Bytes record_bytes(const json::object& reply) {
    return from_base64(proto::text_at(reply, "record")).value_or(Bytes());
}

inline std::vector<proto::View> views_in(const json::object& reply) {
    const proto::RecordFile file = proto::read_record_file(record_bytes(reply)).value_or(proto::RecordFile());
    return file.blocks.at(0).hand.value_or(proto::HandRecord()).views;
}

}  // namespace handspan::tests
