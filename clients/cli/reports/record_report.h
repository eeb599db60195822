#pragma once

#include <string>

#include "proto/record/record_file.h"
#include "proto/varlink/json.h"

namespace handspan::cli {

/// Every field of a record file, and its violations.
json::object report_of(const proto::RecordFile& file);
json::array report_of(const proto::Violations& violations);

/// One line with the format and the wrapper, from the result of report_of().
std::string heading_of_record(const json::object& report);
/// The whole result of report_of() as text.
std::string text_of_record(const json::object& report);

}  // namespace handspan::cli
