#pragma once

#include <chrono>
#include <string_view>

namespace handspan::proto::varlink {

constexpr std::string_view reader_interface = "org.handspan.reader";
constexpr std::string_view service_interface = "org.varlink.service";

constexpr std::chrono::milliseconds max_timeout = std::chrono::minutes(10);

/// The text of an interface's declaration; empty for one that we do not offer.
std::string_view description_of(std::string_view interface);

}  // namespace handspan::proto::varlink
