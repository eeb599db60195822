#include "clients/library/record.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "base/text.h"
#include "clients/library/error.h"
#include "proto/cbeff/signature.h"
#include "proto/record/rewrap.h"
#include "proto/record/skin_pattern.h"

namespace handspan::library {
namespace {

const handspan_record::View& view_at(const handspan_record* record, std::size_t view) {
    require(view < required(record, "record").views.size(), "view",
            "must be less than handspan_record_view_count()");
    return record->views[view];
}

std::int32_t field_of(const proto::View& view, std::int32_t field) {
    // The constants for hands and sides are the standard's codes, as proto's are.
    const std::array<std::int32_t, 5> values = {
        static_cast<std::int32_t>(view.hand), static_cast<std::int32_t>(view.side), view.quality,
        view.resolution_ppcm, proto::skin_pattern_in(view.extended_data) ? 1 : 0};
    require(field >= HANDSPAN_FIELD_HAND && field <= HANDSPAN_FIELD_SKIN_PATTERN, "field",
            "must be one of HANDSPAN_FIELD_*");
    return values.at(field - HANDSPAN_FIELD_HAND);
}

Bytes written(const handspan_record& record, proto::Wrapper wrapper) try {
    if (!record.violations.empty()) {
        throw std::invalid_argument("it does not conform, see " + record.violations[0]);
    }
    const bool has_pattern = std::ranges::any_of(record.views, [](const handspan_record::View& view) {
        return field_of(view.fields, HANDSPAN_FIELD_SKIN_PATTERN) != 0;
    });
    // A wrapper around extended data must name a product, and a bare record has none.
    return rewrapped(record.bytes, wrapper,
                     has_pattern ? std::optional(proto::unregistered_product) : std::nullopt);
} catch (const std::invalid_argument& error) {
    fail(HANDSPAN_ERROR_UNUSABLE_RECORD,
         fmt::format("The record cannot be written in this way: {}.", error.what()));
}

proto::PublicKey public_key_of(ByteSpan file) try {
    require(file.size() <= proto::max_public_key_file_size, "public_key", "must have at most 4096 bytes");
    return proto::public_key_in(file);
} catch (const std::invalid_argument&) {
    fail(HANDSPAN_ERROR_ARGUMENT,
         "The argument public_key is not an Ed25519 public key in PEM or DER. `handspan status --write-key "
         "FILE` writes a kiosk's.");
}

}  // namespace
}  // namespace handspan::library

using namespace handspan;
using namespace handspan::library;

handspan_record::handspan_record(ByteSpan file) {
    std::optional<proto::RecordFile> parsed =
        file.size() <= proto::max_record_file_size ? proto::read_record_file(file) : std::nullopt;
    if (!parsed) {
        fail(HANDSPAN_ERROR_NOT_A_RECORD,
             "This is not a record of at most 128 MiB. Give an ISO/IEC 19794-10 or 19794-9 record, bare or "
             "in CBEFF. A record from the socket must be decoded from base64 first.");
    }
    bytes.assign(file.begin(), file.end());
    for (const auto& [clause, offset, message] : parsed->violations) {
        violations.push_back(
            printable(valid_utf8(fmt::format("{}, at byte {}: {}", clause, offset, message))));
    }
    for (proto::RecordFile::Block& block : parsed->blocks) {
        for (proto::View& view : std::move(block.hand).value_or(proto::HandRecord()).views) {
            std::vector<std::int32_t> points;
            for (const proto::Point point : std::exchange(view.silhouette, {})) {
                points.insert(points.end(), {point.x, point.y});
            }
            views.push_back({std::move(view), std::move(points)});
        }
    }
}

const matching::MeasuredRecord& handspan_record::measured() const {
    const std::scoped_lock guard(mutex_);
    return measured_ ? *measured_ : measured_.emplace(proto::without_vascular_blocks(bytes));
}

handspan_error* handspan_record_read(const void* bytes, size_t size, handspan_record** record) {
    clear(record);
    return guarded([&] {
        handspan_record*& result = required(record, "record");
        result = new handspan_record(buffer(bytes, size, "bytes"));
    });
}

void handspan_record_free(handspan_record* record) {
    delete record;
}

size_t handspan_record_violation_count(const handspan_record* record) {
    return record != nullptr ? record->violations.size() : 0;
}

const char* handspan_record_violation(const handspan_record* record, size_t index) {
    return index < handspan_record_violation_count(record) ? record->violations[index].c_str() : nullptr;
}

size_t handspan_record_view_count(const handspan_record* record) {
    return record != nullptr ? record->views.size() : 0;
}

handspan_error* handspan_record_view_field(const handspan_record* record, size_t view, int32_t field,
                                           int32_t* value) {
    clear(value);
    return guarded([&] { required(value, "value") = field_of(view_at(record, view).fields, field); });
}

handspan_error* handspan_record_view_outline(const handspan_record* record, size_t view,
                                             const int32_t** points, size_t* count) {
    clear(points, count);
    return guarded([&] {
        const std::vector<std::int32_t>& outline = view_at(record, view).points;
        require(points != nullptr && count != nullptr, "points or count", "must not be NULL");
        *points = outline.data();
        *count = outline.size() / 2;
    });
}

handspan_error* handspan_record_write(const handspan_record* record, int32_t wrap, uint8_t** bytes,
                                      size_t* size) {
    clear(bytes, size);
    return guarded([&] {
        require(bytes != nullptr && size != nullptr, "bytes or size", "must not be NULL");
        require(wrap >= HANDSPAN_WRAP_NONE && wrap <= HANDSPAN_WRAP_XML, "wrap",
                "must be one of HANDSPAN_WRAP_*");
        const Bytes file =
            written(required(record, "record"),
                    std::array{proto::Wrapper::none, proto::Wrapper::tlv, proto::Wrapper::xml}.at(wrap));
        *bytes = new std::uint8_t[file.size()];
        *size = file.size();
        std::ranges::copy(file, *bytes);
    });
}

void handspan_bytes_free(uint8_t* bytes) {  // NOLINT(readability-non-const-parameter): it frees them.
    delete[] bytes;
}

handspan_error* handspan_record_check_signature(const handspan_record* record, const void* public_key,
                                                size_t public_key_size, const char* nonce,
                                                const char* source) {
    return guarded([&] {
        const proto::Demands demands = {public_key_of(buffer(public_key, public_key_size, "public_key")),
                                        &required(nonce, "nonce"), &required(source, "source")};
        if (const auto fault = fault_of(proto::signature_in(required(record, "record").bytes), demands)) {
            fail(HANDSPAN_ERROR_SIGNATURE, fmt::format("Do not trust this record. {}", fault->text),
                 fault->name);
        }
    });
}
