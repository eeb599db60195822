#include "proto/cbeff/tlv.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "proto/cbeff/ber.h"
#include "proto/cbeff/tlv_fields.h"

namespace handspan::proto {
namespace {

namespace tag {
constexpr std::uint32_t group = 0x7F61;
constexpr std::uint32_t count = 0x02;
constexpr std::uint32_t block_template = 0x7F60;
constexpr std::uint32_t header = 0xA1;
constexpr std::uint32_t block = 0x5F2E;
constexpr std::uint32_t constructed_block = 0x7F2E;
constexpr std::uint32_t security_block = 0x5F3D;
/// The data groups of a passport's face, fingers and irises.
constexpr std::array<std::uint32_t, 3> data_groups = {0x75, 0x63, 0x76};
}  // namespace tag

/// A foreign field with this path records that the data block had the constructed tag, 7F2E.
constexpr std::string_view constructed_path = "7F2E";

void read_template(const BerElement& element, std::vector<CbeffBlock>& blocks, Violations& violations) {
    const auto parts = ber_children(element, violations);
    const BerElement* header = find_tag(parts, tag::header);
    const BerElement* data = find_tag(parts, tag::block);
    data = data != nullptr ? data : find_tag(parts, tag::constructed_block);
    if (header == nullptr || data == nullptr) {
        violations.push_back(
            {"CBEFF", element.offset, "a template lacks its header (A1) or its block (5F2E)"});
        return;
    }
    CbeffBlock block = {
        read_tlv_header(*header, violations), {data->value.begin(), data->value.end()}, data->offset};
    if (data->tag == tag::constructed_block) {
        block.header.foreign.push_back({Wrapper::tlv, std::string(constructed_path)});
    }
    for (const BerElement& part : parts) {
        if (&part == header || &part == data) {
            continue;
        }
        if (part.tag == tag::header || part.tag == tag::block || part.tag == tag::constructed_block) {
            violations.push_back({"CBEFF", part.offset, "a template has a second header or block"});
        } else {
            block.header.foreign.push_back(foreign_tlv_field("", part));
        }
    }
    blocks.push_back(std::move(block));
}

bool starts_as_wrapper(ByteSpan bytes) {
    return bytes.size() >= 2 &&
           (big_endian(bytes.first(2)) == tag::group || big_endian(bytes.first(2)) == tag::block_template);
}

/// The tags of data groups are also letters, so a wrapper must follow.
bool starts_as_data_group(ByteSpan file) {
    if (file.empty() || std::ranges::count(tag::data_groups, file[0]) == 0) {
        return false;
    }
    Violations ignored;
    const auto elements = ber_children({.value = file}, ignored);
    return !elements.empty() && starts_as_wrapper(elements[0].value);
}

/// The file's group or single template. A data group may hold its issuer's own elements after that.
std::optional<BerElement> wrapper_in(ByteSpan file, Violations& violations) {
    Violations top_level;
    auto elements = ber_children({.value = file}, top_level);
    const std::size_t end = elements.empty() ? file.size() : elements[0].offset + elements[0].value.size();
    if (end < file.size()) {
        violations.push_back({"CBEFF", end, fmt::format("{} bytes follow the wrapper", file.size() - end)});
    } else {
        violations.insert(violations.end(), top_level.begin(), top_level.end());
    }
    if (starts_as_data_group(file)) {
        elements = ber_children(elements.at(0), violations);
        if (std::ranges::count(elements, tag::group, &BerElement::tag) +
                std::ranges::count(elements, tag::block_template, &BerElement::tag) >
            1) {
            violations.push_back({"CBEFF", elements[0].offset + elements[0].value.size(),
                                  "the data group holds a second wrapper"});
        }
    }
    return elements.empty() ? std::nullopt : std::optional(elements[0]);
}

}  // namespace

bool is_cbeff_tlv(ByteSpan file) {
    return starts_as_wrapper(file) || starts_as_data_group(file);
}

ByteSpan without_data_group(ByteSpan file) {
    Violations violations;
    const auto wrapper = starts_as_data_group(file) ? wrapper_in(file, violations) : std::nullopt;
    if (!wrapper || !violations.empty()) {
        return file;
    }
    const std::size_t start = ber_children({.value = file}, violations).at(0).offset;
    return file.first(wrapper->offset + wrapper->value.size()).subspan(start);
}

Bytes write_cbeff_tlv(const std::vector<CbeffBlock>& blocks, ByteSpan security_block) {
    check_block_count(blocks);
    Bytes group;
    append_ber(group, tag::count, Bytes{static_cast<std::uint8_t>(blocks.size())});
    for (const CbeffBlock& block : blocks) {
        Bytes parts;
        append_ber(parts, tag::header, tlv_header_bytes(block.header));
        const bool constructed =
            std::ranges::count(block.header.foreign, constructed_path, &ForeignField::path) > 0;
        append_ber(parts, constructed ? tag::constructed_block : tag::block, block.data);
        append_foreign_tlv_fields(parts, block.header, false);
        if (&block == &blocks.back() && !security_block.empty()) {
            append_ber(parts, tag::security_block, security_block);
        }
        append_ber(group, tag::block_template, parts);
    }
    Bytes out;
    append_ber(out, tag::group, group);
    return out;
}

std::vector<CbeffBlock> read_cbeff_tlv(ByteSpan file, Violations& violations) {
    std::vector<CbeffBlock> blocks;
    const std::optional<BerElement> wrapper = wrapper_in(file, violations);
    if (!wrapper) {
        return blocks;
    }
    const BerElement& outer = *wrapper;
    if (outer.tag == tag::block_template) {
        read_template(outer, blocks, violations);
        return blocks;
    }
    const auto members = ber_children(outer, violations);
    std::size_t templates = 0;
    for (const BerElement& member : members) {
        if (member.tag == tag::block_template) {
            read_template(member, blocks, violations);
            ++templates;
        }
    }
    const BerElement* count = find_tag(members, tag::count);
    if (count == nullptr || big_endian(count->value) != templates || templates == 0) {
        violations.push_back(
            {"CBEFF", count != nullptr ? count->offset : outer.offset,
             fmt::format("the group holds {} templates; it needs at least one, and a count (02) that agrees",
                         templates)});
    }
    return blocks;
}

}  // namespace handspan::proto
