#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "proto/cbeff/block.h"

// Converts between CbeffHeader and the fields of CBEFF XML.
namespace handspan::proto {

/// Maps an element's path, such as "BDBInfo/Format", to its content as XML.
using XmlFields = std::map<std::string, std::string>;

/// Values that XML cannot express are left out.
XmlFields xml_fields_of(const CbeffHeader& header);

/// A field that CbeffHeader cannot hold exactly is kept as a foreign field. The paths of malformed fields are
/// added to `malformed`.
CbeffHeader header_of(const XmlFields& fields, std::vector<std::string>& malformed);

std::string xml_escaped(std::string_view text);

}  // namespace handspan::proto
