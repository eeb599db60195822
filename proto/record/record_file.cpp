#include "proto/record/record_file.h"

#include <algorithm>
#include <stdexcept>

namespace handspan::proto {
namespace {

constexpr std::uint32_t hand_geometry_type = 0x40;

bool has_extended_data(const HandRecord& record) {
    return std::ranges::any_of(record.views, [](const View& view) { return !view.extended_data.empty(); });
}

/// The TLV format's code for the record's hand; none if it shows both.
std::optional<std::uint8_t> subtype_of(const HandRecord& record) {
    const Hand hand = record.views.front().hand;
    if (std::ranges::any_of(record.views, [=](const View& view) { return view.hand != hand; })) {
        return std::nullopt;
    }
    return hand == Hand::right ? 1 : 2;
}

bool starts_as_hand_record(ByteSpan bytes) {
    return bytes.size() >= 4 && std::ranges::equal(bytes.first(4), hand_format_identifier);
}

/// A damaged identifier is a violation to report, as long as the rest of the header still fits.
bool has_hand_record_header(ByteSpan bytes) {
    return bytes.size() >= general_header_size &&
           std::ranges::equal(bytes.subspan(4, 4), hand_format_version) &&
           big_endian(bytes.subspan(8, 4)) == bytes.size() && (bytes[0] == 'H' || bytes[1] == 'N');
}

RecordFile::Block read_wrapped_block(CbeffBlock wrapped, Violations& violations) {
    RecordFile::Block block = {.header = wrapped.header, .data = std::move(wrapped.data)};
    const bool declared = wrapped.header.format == hand_geometry_format;
    if (!declared && !starts_as_hand_record(block.data)) {
        return block;
    }
    if (!declared) {
        violations.push_back(
            {"5.3", wrapped.data_offset, "a hand record needs format owner 0101 and type 0018"});
    }
    block.hand = read_hand_record(block.data, violations, wrapped.data_offset);
    if (has_extended_data(*block.hand) && !wrapped.header.product) {
        violations.push_back(
            {"7.2.21", wrapped.data_offset, "the record has extended data, but its header names no product"});
    }
    return block;
}

}  // namespace

Bytes write_record_file(const HandRecord& record, Wrapper wrapper, const Provenance& provenance) {
    Bytes data = write_hand_record(record);
    if (wrapper == Wrapper::none) {
        return data;
    }
    if (has_extended_data(record) && !provenance.product) {
        throw std::invalid_argument("the record would break clause 7.2.21: extended data needs a product id");
    }
    const CbeffHeader header = {.biometric_type = hand_geometry_type,
                                .subtype = subtype_of(record),
                                .created = provenance.created,
                                .product = provenance.product,
                                .format = hand_geometry_format};
    return write_cbeff_tlv({{header, std::move(data)}});
}

std::optional<RecordFile> read_record_file(ByteSpan file) {
    RecordFile result;
    if (is_cbeff_tlv(file)) {
        result.wrapper = Wrapper::tlv;
        for (CbeffBlock& block : read_cbeff_tlv(file, result.violations)) {
            result.blocks.push_back(read_wrapped_block(std::move(block), result.violations));
        }
    } else if (starts_as_hand_record(file) || has_hand_record_header(file)) {
        result.blocks.push_back(
            {.hand = read_hand_record(file, result.violations), .data = {file.begin(), file.end()}});
    } else {
        return std::nullopt;
    }
    std::ranges::stable_sort(result.violations, {}, &Violation::offset);
    return result;
}

Bytes rewrapped(const Bytes& file, Wrapper wrapper) {
    const RecordFile parsed = read_record_file(file).value_or(RecordFile());
    if (parsed.wrapper == wrapper) {
        return file;
    }
    HandRecord record;
    for (const RecordFile::Block& block : parsed.blocks) {
        if (block.hand) {
            record.views.insert(record.views.end(), block.hand->views.begin(), block.hand->views.end());
        }
    }
    return write_record_file(record, wrapper);
}

}  // namespace handspan::proto
