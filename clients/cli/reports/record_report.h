#pragma once

#include "proto/record/record_file.h"
#include "proto/varlink/json.h"

namespace handspan::cli {

/// Every field of a record file, and its violations.
json::object report_of(const proto::RecordFile& file);

/// Its first line.
std::string heading_of_record(const json::object& report);
/// That report for a person.
std::string text_of_record(const json::object& report);

}  // namespace handspan::cli
