#include "proto/cbeff/tlv.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/text.h"
#include "proto/cbeff/ber.h"

namespace handspan::proto {
namespace {

namespace chrono = std::chrono;

namespace tag {
constexpr std::uint32_t group = 0x7F61;
constexpr std::uint32_t count = 0x02;
constexpr std::uint32_t block_template = 0x7F60;
constexpr std::uint32_t header = 0xA1;
constexpr std::uint32_t block = 0x5F2E;
constexpr std::uint32_t constructed_block = 0x7F2E;
constexpr std::uint32_t security_block = 0x5F3D;
constexpr std::uint32_t version = 0x80;
constexpr std::uint32_t biometric_type = 0x81;
constexpr std::uint32_t subtype = 0x82;
constexpr std::uint32_t created = 0x83;
constexpr std::uint32_t creator = 0x84;
constexpr std::uint32_t validity = 0x85;
constexpr std::uint32_t product = 0x86;
constexpr std::uint32_t format_owner = 0x87;
constexpr std::uint32_t format_type = 0x88;
/// The data groups of a passport's face, fingers and irises.
constexpr std::array<std::uint32_t, 3> data_groups = {0x75, 0x63, 0x76};
}  // namespace tag

constexpr std::string_view in_header = "A1/";
/// A foreign field with this path records that the data block had the constructed tag, 7F2E.
constexpr std::string_view constructed_path = "7F2E";

Bytes number_bytes(std::uint64_t value, int size) {
    Bytes out;
    append_big_endian(out, value, size);
    return out;
}

void append_bcd(Bytes& out, std::initializer_list<std::int64_t> digit_pairs) {
    for (const std::int64_t pair : digit_pairs) {
        out.push_back(static_cast<std::uint8_t>(pair / 10 << 4 | pair % 10));
    }
}

void append_date(Bytes& out, chrono::year_month_day date) {
    const int year = static_cast<int>(date.year());
    append_bcd(out, {year / 100, year % 100, static_cast<unsigned>(date.month()),
                     static_cast<unsigned>(date.day())});
}

Bytes time_bytes(chrono::sys_seconds time) {
    const auto day = chrono::floor<chrono::days>(time);
    const chrono::hh_mm_ss clock(time - day);
    Bytes out;
    append_date(out, day);
    append_bcd(out, {clock.hours().count(), clock.minutes().count(), clock.seconds().count()});
    return out;
}

/// Reads YYYYMMDD, or YYYYMMDDhhmmss.
std::optional<chrono::sys_seconds> read_time(ByteSpan bcd) {
    std::array<int, 7> pairs{};
    for (std::size_t i = 0; i < bcd.size(); ++i) {
        if (bcd[i] >> 4 > 9 || (bcd[i] & 15) > 9) {
            return std::nullopt;
        }
        pairs.at(i) = (bcd[i] >> 4) * 10 + (bcd[i] & 15);
    }
    const auto [century, year, month, day, hour, minute, second] = pairs;
    const auto date = chrono::year(century * 100 + year) / month / day;
    if (!date.ok() || hour > 23 || minute > 59 || second > 60) {
        return std::nullopt;
    }
    // A leap second is read as second 59, so that the date does not change.
    return chrono::sys_days(date) + chrono::seconds(hour * 3600 + minute * 60 + std::min(second, 59));
}

ForeignField foreign_field(std::string_view place, const BerElement& element) {
    ForeignField field = {Wrapper::tlv, std::string(place) + to_hex(tag_bytes(element.tag))};
    append_ber(field.content, element.tag, element.value);
    return field;
}

void append_foreign(Bytes& out, const CbeffHeader& header, bool of_header) {
    for (const ForeignField& field : header.foreign) {
        if (field.origin == Wrapper::tlv && field.path.starts_with(in_header) == of_header) {
            append(out, field.content);
        }
    }
}

Bytes header_bytes(const CbeffHeader& header) {
    Bytes out;
    append_ber(out, tag::version, Bytes{1, 1});
    if (const auto type = header.biometric_type) {
        append_ber(out, tag::biometric_type, number_bytes(*type, *type > 0xFF ? 3 : 1));
    }
    if (header.subtype) {
        append_ber(out, tag::subtype, Bytes{*header.subtype});
    }
    if (header.created) {
        append_ber(out, tag::created, time_bytes(*header.created));
    }
    if (header.creator) {
        append_ber(out, tag::creator, Bytes(header.creator->begin(), header.creator->end()));
    }
    if (header.validity) {
        Bytes dates;
        append_date(dates, header.validity->from);
        append_date(dates, header.validity->until);
        append_ber(out, tag::validity, dates);
    }
    if (const auto product = header.product) {
        append_ber(out, tag::product, number_bytes(std::uint32_t{product->owner} << 16 | product->type, 4));
    }
    append_ber(out, tag::format_owner, number_bytes(header.format.owner, 2));
    append_ber(out, tag::format_type, number_bytes(header.format.type, 2));
    append_foreign(out, header, true);
    return out;
}

/// Returns whether the field is well formed.
bool read_field(const BerElement& field, CbeffHeader& header) {
    const ByteSpan value = field.value;
    const auto word = [&](std::size_t at) {
        return static_cast<std::uint16_t>(big_endian(value.subspan(at, 2)));
    };
    switch (field.tag) {
        case tag::version:
            return value.size() == 2;
        case tag::biometric_type:
            header.biometric_type = static_cast<std::uint32_t>(big_endian(value));
            return !value.empty() && value.size() <= 3;
        case tag::subtype:
            header.subtype = static_cast<std::uint8_t>(big_endian(value));
            return value.size() == 1;
        case tag::created:
            header.created = value.size() == 7 ? read_time(value) : std::nullopt;
            return header.created.has_value();
        case tag::creator:
            header.creator = std::string(value.begin(), value.end());
            return valid_utf8(*header.creator) == *header.creator;
        case tag::validity:
            if (value.size() == 8) {
                const auto from = read_time(value.first(4));
                const auto until = read_time(value.last(4));
                if (from && until) {
                    header.validity = {chrono::floor<chrono::days>(*from),
                                       chrono::floor<chrono::days>(*until)};
                }
            }
            return header.validity.has_value();
        case tag::product:
            header.product = value.size() == 4 ? std::optional(RegistryId{word(0), word(2)}) : std::nullopt;
            return header.product.has_value();
        case tag::format_owner:
            header.format.owner = static_cast<std::uint16_t>(big_endian(value));
            return value.size() == 2;
        case tag::format_type:
            header.format.type = static_cast<std::uint16_t>(big_endian(value));
            return value.size() == 2;
        default:
            header.foreign.push_back(foreign_field(in_header, field));
            return true;
    }
}

const BerElement* find_tag(const std::vector<BerElement>& elements, std::uint32_t wanted) {
    const auto found = std::ranges::find(elements, wanted, &BerElement::tag);
    return found == elements.end() ? nullptr : &*found;
}

CbeffHeader read_header(const BerElement& element, Violations& violations) {
    CbeffHeader header;
    const auto fields = ber_children(element, violations);
    for (const BerElement& field : fields) {
        if (!read_field(field, header)) {
            violations.push_back(
                {"CBEFF", field.offset,
                 fmt::format("header field {} is malformed", to_hex(number_bytes(field.tag, 1)))});
        }
    }
    if (find_tag(fields, tag::format_owner) == nullptr || find_tag(fields, tag::format_type) == nullptr) {
        violations.push_back(
            {"CBEFF", element.offset, "the header lacks the format owner (87) or type (88)"});
    }
    return header;
}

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
        read_header(*header, violations), {data->value.begin(), data->value.end()}, data->offset};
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
            block.header.foreign.push_back(foreign_field("", part));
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
    append_ber(group, tag::count, number_bytes(blocks.size(), 1));
    for (const CbeffBlock& block : blocks) {
        Bytes parts;
        append_ber(parts, tag::header, header_bytes(block.header));
        const bool constructed =
            std::ranges::count(block.header.foreign, constructed_path, &ForeignField::path) > 0;
        append_ber(parts, constructed ? tag::constructed_block : tag::block, block.data);
        append_foreign(parts, block.header, false);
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
