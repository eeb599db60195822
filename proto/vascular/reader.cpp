#include <fmt/format.h>

#include <cstdint>
#include <optional>
#include <vector>

#include "proto/vascular/image_header.h"

namespace handspan::proto {
namespace {

constexpr std::size_t area_header_size = 6;

/// Whether an image's length counts its extended data. Table 1 of the 2011 edition leaves it out, but other
/// parts of ISO/IEC 19794 count it.
enum class LengthRule : std::uint8_t { by_table_1, with_extended_data };

std::vector<ExtendedArea> read_areas(const Section& block) {
    std::vector<ExtendedArea> areas;
    for (std::size_t at = 0; at < block.size();) {
        const std::size_t left = block.size() - at;
        if (left < area_header_size || block.number(at + 2, 4) > left - area_header_size) {
            block.report("8.4.2.1", at, "an area of extended data overruns its block");
            break;
        }
        const auto type = static_cast<std::uint16_t>(block.number(at, 2));
        if (type == 0 || (type > 3 && type < 0x100)) {
            block.report("8.4.2.2", at, fmt::format("extended data type {} is reserved", type));
        }
        const ByteSpan data = block.bytes().subspan(at + area_header_size, block.number(at + 2, 4));
        areas.push_back({type, {data.begin(), data.end()}});
        at += area_header_size + data.size();
    }
    return areas;
}

/// The size of compressed pixels is not stated. So this searches for a length field of extended data whose
/// value reaches exactly to the end of the image.
std::size_t size_before_extended_data(const Section& body, const VascularImage& image) {
    for (std::size_t at = coding_of(image.format) == "raw" ? image.raw_size() : 0; at + 4 <= body.size();
         ++at) {
        const std::size_t rest = body.size() - at - 4;
        if (body.number(at, 4) == rest &&
            (rest == 0 || (rest >= area_header_size && body.number(at + 6, 4) <= rest - area_header_size))) {
            return at;
        }
    }
    return body.size();
}

/// Returns the image's size in bytes, or nothing if its length fields are inconsistent.
std::optional<std::size_t> read_image(const Section& rest, LengthRule rule, VascularRecord& record) {
    const VascularLayout layout = layout_of(record.edition);
    if (rest.size() < layout.image_header_size ||
        rest.size() < image_header_size(rest.bytes(), record.edition)) {
        rest.report("8.3", 0, "the record ends inside an image's header");
        return std::nullopt;
    }
    const std::size_t header_size = image_header_size(rest.bytes(), record.edition);
    VascularImage& image =
        record.images.emplace_back(read_image_header(rest.part(0, header_size), record.edition));
    const std::size_t length = rest.number(layout.image_length_at, 4);
    if (length < header_size || length > rest.size()) {
        rest.report("8.3.2", layout.image_length_at,
                    fmt::format("the image's length says {} bytes, but must be from {} to the {} that remain",
                                length, header_size, rest.size()));
        return std::nullopt;
    }
    const Section body = rest.part(header_size, length - header_size);
    append(image.data,
           body.bytes().first(rule == LengthRule::by_table_1 ? body.size()
                                                             : size_before_extended_data(body, image)));
    if (coding_of(image.format) == "raw" && image.data.size() != image.raw_size()) {
        body.report("7.6.1", 0,
                    fmt::format("the header asks for {} bytes of pixels, but there are {}", image.raw_size(),
                                image.data.size()));
    } else if (image.data.empty()) {
        body.report("8.1", 0, "the image has no pixels");
    }
    if (record.edition == Edition::of_2007) {
        return length;
    }
    const std::size_t end = header_size + image.data.size();
    if (rest.size() - end < 4 || rest.number(end, 4) > rest.size() - end - 4) {
        rest.report("8.4.2.1", end, "the length of the extended data is missing, or more than what remains");
        return std::nullopt;
    }
    image.extended = read_areas(rest.part(end + 4, rest.number(end, 4)));
    return end + 4 + rest.number(end, 4);
}

/// Returns whether the images end exactly with the record.
bool read_images(const Section& block, LengthRule rule, VascularRecord& record) {
    const VascularLayout layout = layout_of(record.edition);
    const std::size_t count = block.number(layout.count_at, 2);
    std::size_t at = layout.record_header_size;
    while (record.images.size() < count && at < block.size()) {
        const std::optional<std::size_t> size = read_image(block.part(at, block.size() - at), rule, record);
        if (!size) {
            return false;
        }
        at += *size;
    }
    if (record.images.size() < count) {
        block.report(
            layout.clauses.count, layout.count_at,
            fmt::format("the header counts {} images, but there are {}", count, record.images.size()));
    } else if (at < block.size()) {
        block.report(layout.clauses.count, at,
                     fmt::format("{} bytes follow the last counted image", block.size() - at));
    }
    return record.images.size() == count && at == block.size();
}

LengthRule length_rule_of(ByteSpan bytes, Edition edition) {
    const auto ends_exactly = [&](LengthRule rule) {
        Violations ignored;
        VascularRecord trial = {edition};
        return read_images({bytes, 0, ignored}, rule, trial);
    };
    return edition == Edition::of_2011 && !ends_exactly(LengthRule::by_table_1) &&
                   ends_exactly(LengthRule::with_extended_data)
               ? LengthRule::with_extended_data
               : LengthRule::by_table_1;
}

void check_record_header(const Section& block, Edition edition) {
    const VascularLayout layout = layout_of(edition);
    if (!starts_with(block.bytes(), vascular_format_identifier)) {
        block.report("8.2.1", 0, "the format identifier is not VIR");
    }
    if (!starts_with(block.bytes().subspan(4), layout.version)) {
        block.report("8.2.2", 4, "the version is neither 010 nor 020");
    }
    if (const std::size_t length = block.number(8, 4); length != block.size()) {
        block.report("8.2.3", 8,
                     fmt::format("the record length says {} bytes, but there are {}", length, block.size()));
    }
    if (block.number(layout.count_at, 2) == 0) {
        block.report(layout.clauses.count, layout.count_at, "the number of images is zero");
    }
    if (edition == Edition::of_2011 && block.number(14, 1) != 0) {
        block.report("8.2.5", 14, "the certification flag is not zero");
    } else if (edition == Edition::of_2007 && (block.number(16, 5) | block.number(21, 5)) != 0) {
        block.report("8.2", 16, "the reserved bytes are not zero");
    }
}

}  // namespace

VascularRecord read_vascular_record(ByteSpan bytes, Violations& violations) {
    const Section block(bytes, 0, violations);
    VascularRecord record = {bytes.size() > 5 && bytes[5] == '1' ? Edition::of_2007 : Edition::of_2011};
    if (block.size() < layout_of(record.edition).record_header_size) {
        block.report("8.2", block.size(), "the record ends inside its header");
        return record;
    }
    check_record_header(block, record.edition);
    if (record.edition == Edition::of_2007) {
        record.device_id = static_cast<std::uint16_t>(block.number(12, 2));
    }
    read_images(block, length_rule_of(bytes, record.edition), record);
    return record;
}

}  // namespace handspan::proto
