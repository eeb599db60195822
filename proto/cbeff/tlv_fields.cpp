#include "proto/cbeff/tlv_fields.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/text.h"

namespace handspan::proto {
namespace {

namespace chrono = std::chrono;

namespace tag {
constexpr std::uint32_t version = 0x80;
constexpr std::uint32_t biometric_type = 0x81;
constexpr std::uint32_t subtype = 0x82;
constexpr std::uint32_t created = 0x83;
constexpr std::uint32_t creator = 0x84;
constexpr std::uint32_t validity = 0x85;
constexpr std::uint32_t product = 0x86;
constexpr std::uint32_t format_owner = 0x87;
constexpr std::uint32_t format_type = 0x88;
}  // namespace tag

constexpr std::string_view in_header = "A1/";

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
            header.foreign.push_back(foreign_tlv_field(in_header, field));
            return true;
    }
}

}  // namespace

ForeignField foreign_tlv_field(std::string_view place, const BerElement& element) {
    ForeignField field = {Wrapper::tlv, std::string(place) + to_hex(tag_bytes(element.tag))};
    append_ber(field.content, element.tag, element.value);
    return field;
}

void append_foreign_tlv_fields(Bytes& out, const CbeffHeader& header, bool of_header) {
    for (const ForeignField& field : header.foreign) {
        if (field.origin == Wrapper::tlv && field.path.starts_with(in_header) == of_header) {
            append(out, field.content);
        }
    }
}

Bytes tlv_header_bytes(const CbeffHeader& header) {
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
    append_foreign_tlv_fields(out, header, true);
    return out;
}

CbeffHeader read_tlv_header(const BerElement& element, Violations& violations) {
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

}  // namespace handspan::proto
