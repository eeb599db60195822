#pragma once

#include <chrono>
#include <string_view>

namespace handspan::proto::varlink {

constexpr std::string_view reader_interface = "org.handspan.reader";
constexpr std::string_view service_interface = "org.varlink.service";

constexpr std::chrono::milliseconds max_timeout = std::chrono::minutes(10);
constexpr std::size_t max_subject_id_size = 256;
constexpr std::int64_t max_page_size = 1000;
/// In base64 it still fits a request.
constexpr std::size_t max_import_size = std::size_t{512} << 10;

/// Any UTF-8 from one byte up to the limit.
bool is_subject_id(std::string_view text);

/// The text of an interface's declaration; empty for one that we do not offer.
std::string_view description_of(std::string_view interface);

}  // namespace handspan::proto::varlink
