#include <fmt/format.h>

#include <cstdint>
#include <stdexcept>

#include "proto/vascular/layout.h"

namespace handspan::proto {
namespace {

/// Takes numbers and enums alike.
void put(Bytes& out, auto value, int size) {
    append_big_endian(out, static_cast<std::uint64_t>(value), size);
}

/// Appends the fields that both editions share, from the width to the aspect ratio.
void append_image_fields(Bytes& out, const VascularImage& image, const VascularLayout& layout) {
    const auto at_bit = [](auto value, int shift) { return static_cast<unsigned>(value) << shift; };
    put(out, image.width, 2);
    put(out, image.height, 2);
    put(out, image.bits, layout.depth_size);
    put(out,
        at_bit(image.hand, 0) | at_bit(image.finger, 2) | at_bit(image.method, 5) | at_bit(image.flip, 7), 2);
    put(out, image.rotation, 2);
    put(out, image.format, 2);
    put(out, image.illumination, 1);
    put(out, image.plain_background, 1);
    put(out, image.horizontal_ppcm, 2);
    put(out, image.vertical_ppcm, 2);
    put(out, image.aspect_y, 1);
    put(out, image.aspect_x, 1);
}

void append_image_of_2007(Bytes& out, const VascularImage& image) {
    constexpr VascularLayout layout = layout_of(Edition::of_2007);
    put(out, image.part, 2);
    put(out, layout.image_header_size + image.data.size(), 4);
    append_image_fields(out, image, layout);
    put(out, 0, 6);
    append(out, image.data);
}

void append_image_of_2011(Bytes& out, const VascularImage& image) {
    constexpr VascularLayout layout = layout_of(Edition::of_2011);
    // By Table 1, the length leaves the extended data out.
    put(out, layout.image_header_size + quality_block_size * image.qualities.size() + image.data.size(), 4);
    for (std::size_t i = 0; i < capture_time_field_sizes.size(); ++i) {
        put(out, i < image.time.size() ? image.time[i] : -1, capture_time_field_sizes.at(i));
    }
    put(out, image.technology, 1);
    put(out, image.device_vendor, 2);
    put(out, image.device_type, 2);
    put(out, image.qualities.size(), 1);
    for (const QualityBlock& quality : image.qualities) {
        put(out, quality.score, 1);
        put(out, quality.vendor, 2);
        put(out, quality.algorithm, 2);
    }
    put(out, image.part, 2);
    append_image_fields(out, image, layout);
    append(out, image.data);

    Bytes areas;
    for (const ExtendedArea& area : image.extended) {
        put(areas, area.type, 2);
        put(areas, area.data.size(), 4);
        append(areas, area.data);
    }
    put(out, areas.size(), 4);
    append(out, areas);
}

}  // namespace

Bytes write_vascular_record(const VascularRecord& record) {
    const VascularLayout layout = layout_of(record.edition);
    const bool is_of_2007 = record.edition == Edition::of_2007;
    Bytes images;
    for (const VascularImage& image : record.images) {
        (is_of_2007 ? append_image_of_2007 : append_image_of_2011)(images, image);
    }
    Bytes out;
    put(out, big_endian(vascular_format_identifier), 4);
    put(out, big_endian(layout.version), 4);
    put(out, layout.record_header_size + images.size(), 4);
    put(out, record.device_id, is_of_2007 ? 2 : 0);
    put(out, record.images.size(), 2);
    out.resize(layout.record_header_size);
    append(out, images);

    // The reader checks every rule, so the result is validated by reading it back.
    Violations violations;
    const bool is_whole = read_vascular_record(out, violations) == record;
    if (!violations.empty()) {
        throw std::invalid_argument(
            fmt::format("the record would break clause {}: {}", violations[0].clause, violations[0].message));
    }
    if (!is_whole) {
        throw std::invalid_argument(
            "the record would break clause 8.1: the edition has no place for one of its values");
    }
    return out;
}

}  // namespace handspan::proto
