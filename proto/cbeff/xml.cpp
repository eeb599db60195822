#include "proto/cbeff/xml.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>
#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.h"
#include "proto/cbeff/xml_fields.h"

namespace handspan::proto {
namespace {

constexpr std::string_view cbeff_namespace = "http://standards.iso.org/iso-iec/19785/-3/ed-2/";
/// Bounds memory, because each block gets its own copy of every field that it inherits.
constexpr std::size_t max_xml_field_size = std::size_t{64} << 10;

/// The fields of a BIR, in the order that the schema requires.
constexpr auto field_paths = std::to_array<std::string_view>({"Version",
                                                              "CBEFFVersion",
                                                              "BIRInfo/Creator",
                                                              "BIRInfo/Index",
                                                              "BIRInfo/Payload",
                                                              "BIRInfo/Integrity",
                                                              "BIRInfo/CreationDate",
                                                              "BIRInfo/NotValidBefore",
                                                              "BIRInfo/NotValidAfter",
                                                              "BDBInfo/ChallengeResponse",
                                                              "BDBInfo/Index",
                                                              "BDBInfo/Format",
                                                              "BDBInfo/Encryption",
                                                              "BDBInfo/CreationDate",
                                                              "BDBInfo/NotValidBefore",
                                                              "BDBInfo/NotValidAfter",
                                                              "BDBInfo/Type",
                                                              "BDBInfo/Subtype",
                                                              "BDBInfo/Level",
                                                              "BDBInfo/Product",
                                                              "BDBInfo/CaptureDevice",
                                                              "BDBInfo/FeatureExtractionAlgorithm",
                                                              "BDBInfo/ComparisonAlgorithm",
                                                              "BDBInfo/CompressionAlgorithm",
                                                              "BDBInfo/Purpose",
                                                              "BDBInfo/Quality",
                                                              "SBInfo",
                                                              "BDB",
                                                              "SB"});

std::string element(std::string_view name, std::string_view content) {
    return fmt::format("<{0}>{1}</{0}>", name, content);
}

std::string block_xml(const CbeffBlock& block) {
    XmlFields fields = xml_fields_of(block.header);
    fields["BDB"] = to_base64(block.data);
    std::string text = "  <BIR>\n";
    std::string group;
    for (const std::string_view path : field_paths) {
        const auto field = fields.find(std::string(path));
        if (field == fields.end()) {
            continue;
        }
        const std::size_t name_at = path.find('/') + 1;
        if (const std::string parent(path.substr(0, std::max<std::size_t>(name_at, 1) - 1));
            parent != group) {
            text += group.empty() ? "" : fmt::format("    </{}>\n", group);
            text += parent.empty() ? "" : fmt::format("    <{}>\n", parent);
            group = parent;
        }
        text += fmt::format("{}{}\n", group.empty() ? "    " : "      ",
                            element(path.substr(name_at), field->second));
    }
    return text + "  </BIR>\n";
}

/// The element's name without its namespace prefix.
std::string_view local_name(const pugi::xml_node& node) {
    const std::string_view name = node.name();
    return name.substr(name.rfind(':') + 1);
}

// NOLINTBEGIN(misc-no-recursion): the depth is checked first.
bool is_deeper_than(const pugi::xml_node& node, int depth) {
    return depth < 0 || std::ranges::any_of(
                            node.children(),
                            [=](const pugi::xml_node& child) {
                                return child.type() == pugi::node_element && is_deeper_than(child, depth - 1);
                            });
}

/// The element's content as XML. Prefixes, attributes and comments are dropped, so that the text is valid in
/// any other file.
std::string content_of(const pugi::xml_node& node) {
    std::string text;
    for (const pugi::xml_node& child : node) {
        text += child.type() == pugi::node_element ? element(local_name(child), content_of(child))
                                                   : xml_escaped(child.value());
    }
    return text;
}

class XmlReader {
public:
    XmlReader(std::size_t file_size, Violations& violations)
        : file_size_(file_size), violations_(&violations) {}

    std::vector<CbeffBlock> read(std::string text) {
        pugi::xml_document document;
        if (parse(text, document)) {
            read_record(document.document_element(), {}, false);
            if (blocks_.empty()) {
                report(0, "no BIR has a block (BDB)");
            }
        }
        return std::move(blocks_);
    }

private:
    bool parse(std::string& text, pugi::xml_document& document) {
        if (std::ranges::count(text, '<') + std::ranges::count(text, '=') > max_xml_tags) {
            return report(0, fmt::format("the XML has more than {} tags and attributes", max_xml_tags));
        }
        const pugi::xml_parse_result result = document.load_buffer_inplace(
            text.data(), text.size(), pugi::parse_default | pugi::parse_doctype, pugi::encoding_utf8);
        if (!result) {
            return report(result.offset,
                          fmt::format("the XML is cut short or not well formed: {}", result.description()));
        }
        if (!document.find_child([](const pugi::xml_node& node) { return node.type() == pugi::node_doctype; })
                 .empty()) {
            return report(0, "the XML has a DOCTYPE, whose entities are never resolved");
        }
        if (is_deeper_than(document, max_xml_depth)) {
            return report(0, fmt::format("the XML is nested more than {} deep", max_xml_depth));
        }
        const pugi::xml_node root = document.document_element();
        const std::string name = root.name();
        const std::string declaration = name == "BIR" ? "xmlns" : "xmlns:" + name.substr(0, name.find(':'));
        if (local_name(root) != "BIR" || root != document.last_child()) {
            return report(0, "the XML is not one BIR");
        }
        if (root.attribute(declaration.c_str()).value() != cbeff_namespace) {
            report(root.offset_debug(), fmt::format("the BIR is not in the namespace {}", cbeff_namespace));
        }
        return true;
    }

    void read_record(const pugi::xml_node& record, XmlFields fields, bool in_signed_group) {
        XmlFields own;
        read_fields(record, "", own);
        if (!own.contains("BIRInfo/Integrity")) {
            report(record.offset_debug(), "a BIR lacks BIRInfo with Integrity");
        }
        for (const char* not_inherited : {"BIRInfo/Integrity", "SBInfo", "SB"}) {
            fields.erase(not_inherited);
        }
        const bool is_signed = own.contains("SB");
        own.merge(fields);
        for (const pugi::xml_node& child : record) {
            if (local_name(child) == "BIR") {
                read_record(child, own, in_signed_group || is_signed);
            } else if (local_name(child) == "BDB") {
                read_block(child, own, in_signed_group);
            }
        }
    }

    void read_fields(const pugi::xml_node& parent, const std::string& prefix, XmlFields& fields) {
        for (const pugi::xml_node& child : parent) {
            const std::string path = prefix + std::string(local_name(child));
            if (path == "BIR" || path == "BDB" || path == "Others") {
                continue;
            }
            if (path == "BIRInfo" || path == "BDBInfo") {
                read_fields(child, path + "/", fields);
            } else if (std::ranges::count(field_paths, path) == 0 || fields.contains(path)) {
                report(child.offset_debug(), fmt::format("the schema has no place for this {}",
                                                         path == prefix ? "text" : path.substr(0, 80)));
            } else if (std::string content = content_of(child); content.size() > max_xml_field_size) {
                report(child.offset_debug(), fmt::format("{} is longer than 64 KiB", path));
            } else {
                fields[path] = std::move(content);
            }
        }
    }

    void read_block(const pugi::xml_node& node, const XmlFields& fields, bool in_signed_group) {
        std::string text = content_of(node);
        std::erase_if(text, [](char letter) {
            return letter == ' ' || letter == '\n' || letter == '\t' || letter == '\r';
        });
        std::optional<Bytes> data = from_base64(text);
        if (!data || blocks_.size() == max_cbeff_blocks) {
            report(node.offset_debug(), data ? "there are more than 127 blocks" : "a BDB is not base64");
            return;
        }
        std::vector<std::string> malformed;
        blocks_.push_back(
            {header_of(fields, malformed), std::move(*data), clamped_offset(node.offset_debug())});
        if (in_signed_group) {
            // The group's signature covers more than this block, so it cannot be written again in either
            // format.
            blocks_.back().header.foreign.push_back({Wrapper::none, "SB"});
        }
        for (const std::string& path : malformed) {
            report(node.offset_debug(), fmt::format("the block's {} is malformed", path));
        }
    }

    [[nodiscard]] std::size_t clamped_offset(std::ptrdiff_t offset) const {
        return std::min<std::size_t>(std::max<std::ptrdiff_t>(offset, 0), file_size_);
    }

    bool report(std::ptrdiff_t offset, std::string message) {
        violations_->push_back({"CBEFF", clamped_offset(offset), std::move(message)});
        return false;
    }

    std::size_t file_size_;
    Violations* violations_;
    std::vector<CbeffBlock> blocks_;
};
// NOLINTEND(misc-no-recursion)

}  // namespace

bool is_cbeff_xml(ByteSpan file) {
    const std::string start = text_of_file(file.first(std::min<std::size_t>(file.size(), 8192)));
    const std::size_t first = start.find_first_not_of(" \t\n");
    return first != std::string::npos && start[first] == '<' && start.find("BIR") != std::string::npos;
}

Bytes write_cbeff_xml(const std::vector<CbeffBlock>& blocks, ByteSpan security_block) {
    check_block_count(blocks);
    const bool is_signed = !security_block.empty();
    std::string text =
        fmt::format("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<BIR xmlns=\"{}\">\n  {}\n", cbeff_namespace,
                    element("BIRInfo", element("Integrity", is_signed ? "true" : "false")));
    if (is_signed) {
        text += "  <SBInfo><Format><Organization>Handspan</Organization><Type>1</Type></Format></SBInfo>\n";
    }
    for (const CbeffBlock& block : blocks) {
        text += block_xml(block);
    }
    text += is_signed ? fmt::format("{}{}{}", xml_security_start, to_base64(security_block), xml_security_end)
                      : "</BIR>\n";
    return {text.begin(), text.end()};
}

std::vector<CbeffBlock> read_cbeff_xml(ByteSpan file, Violations& violations) {
    return XmlReader(file.size(), violations).read(text_of_file(file, OtherEncoding::as_latin_1));
}

}  // namespace handspan::proto
