#pragma once

#include <map>

#include "proto/cbeff/block.h"

// A header in the words of CBEFF XML.
namespace handspan::proto {

/// What each element holds, as XML, by a path such as "BDBInfo/Format".
using XmlFields = std::map<std::string, std::string>;

/// Leaves out what XML has no word for.
XmlFields xml_fields_of(const CbeffHeader& header);

/// What the header cannot hold exactly is kept among its foreign fields. Names those that are malformed.
CbeffHeader header_of(const XmlFields& fields, std::vector<std::string>& malformed);

std::string xml_escaped(std::string_view text);

}  // namespace handspan::proto
