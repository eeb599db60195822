#pragma once

#include <fmt/format.h>

#include <string>
#include <string_view>
#include <utility>

#include "proto/varlink/message.h"

// The errors for a request that is refused although the store works.
namespace handspan::daemon {

/// An error of the interface that names a subject. In `message`, {} stands for the id.
inline proto::varlink::Error refusal(std::string_view name, const std::string& id, std::string_view message,
                                     json::object parameters = {}) {
    parameters["subject"] = id;
    return proto::varlink::reader_error(name, fmt::format(fmt::runtime(message), '"' + id + '"'),
                                        std::move(parameters));
}

/// For a parameter that is well-formed, but does not fit the store or the clock.
inline proto::varlink::Error refused_parameter(std::string_view name, const std::string& message) {
    return proto::varlink::service_error("InvalidParameter", "parameter", name, message);
}

}  // namespace handspan::daemon
