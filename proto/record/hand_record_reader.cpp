#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "proto/record/hand_record.h"
#include "proto/record/header_fields.h"
#include "proto/record/presentation.h"
#include "proto/section.h"

namespace handspan::proto {
namespace {

std::vector<Point> read_silhouette(const Section& data, ChainCode code) {
    auto points = decode_chain(data.bytes(), code);
    if (!points) {
        data.report("7.2.20", 0, "the outline strays more than 32,767 pixels from its start");
        return {};
    }
    const std::size_t width = bits_per_step(code);
    const std::size_t used_bits = (points->size() - 1) * width;
    const std::size_t spare_bits = data.size() * 8 - used_bits;
    if (spare_bits >= 8) {
        // A whole byte or more is too long for padding, so the outline passed through its start too early.
        data.report("6.4", used_bits / 8,
                    fmt::format("the outline returns to its start {} bits before its data ends", spare_bits));
    } else if (points->back() == points->front() && data.size() > 0 &&
               (data.bytes().back() & ((1U << spare_bits) - 1)) != 0) {
        data.report("5.2", data.size() - 1, "the padding after the last step is not zero");
    }
    for (const PresentationFault& fault : check_presentation(*points)) {
        const std::size_t step = std::max<std::size_t>(fault.point, 1) - 1;
        data.report("6.4", step * width / 8, std::string(fault.message));
    }
    return std::move(*points);
}

View read_view_header(const Section& section) {
    const ByteSpan header = section.bytes();
    View view = {
        .index = header[2],
        .side = static_cast<ViewSide>(header[3] >> 6),
        .hand = static_cast<Hand>(header[3] >> 5 & 1),
        .imaged_fingers = static_cast<std::uint8_t>(header[3] & all_fingers),
        .impaired_fingers = static_cast<std::uint8_t>(header[4] & all_fingers),
        .impaired_hand = (header[4] & 0x80) != 0,
        .resolution_ppcm = header[5],
        .distortion_percent = unpack_distortion(header[6]),
        .quality = header[9] >= 254 ? header[9] - 256 : header[9],
        .camera = {unpack_displacement(header[10]), unpack_displacement(header[11]),
                   unpack_camera_height(header[12])},
        .target = {unpack_displacement(header[13]), unpack_displacement(header[14]),
                   unpack_displacement(header[15])},
        .start_x_mm = unpack_displacement(header[16]),
        .start_y_mm = unpack_displacement(header[17]),
        .chain_code = header[18] == 1 ? ChainCode::four_way : ChainCode::eight_way,
        .technology = header[19] <= 2 ? static_cast<Technology>(header[19]) : Technology::unspecified,
    };
    if ((header[4] & 0x60) != 0) {
        section.report("7.2.4", 4, "integrity bits 5 and 6 are not zero");
    }
    if (section.number(7, 2) != 0) {
        section.report("7.2.7", 7, "the two high bytes of the quality are not zero");
    }
    if (view.quality > 100) {
        section.report("7.2.7", 9, fmt::format("quality {} is above 100", view.quality));
    }
    if (header[19] > 2) {
        section.report("7.2.17", 19, fmt::format("scanning technology {} is reserved", header[19]));
    }
    if (section.number(22, 3) != 0) {
        section.report("7.2.19", 22, "the reserved bytes are not zero");
    }
    return view;
}

View read_view(const Section& section) {
    View view = read_view_header(section);
    const std::size_t algorithm = section.number(18, 1);
    if (algorithm > 1) {
        section.report("7.2.16", 18, fmt::format("compression algorithm {} is unknown", algorithm));
    }
    const std::size_t extended_size = section.number(20, 2);
    const std::size_t data_size = section.size() - view_header_size;
    if (extended_size > data_size) {
        section.report("7.2.18", 20,
                       fmt::format("{} bytes of extended data do not fit in the view", extended_size));
        return view;
    }
    append(view.extended_data, section.bytes().last(extended_size));
    if (algorithm <= 1) {
        view.silhouette =
            read_silhouette(section.part(view_header_size, data_size - extended_size), view.chain_code);
    }
    return view;
}

void check_general_header(const Section& block) {
    if (!std::ranges::equal(block.bytes().first(4), hand_format_identifier)) {
        block.report("7.1.1", 0, "the format identifier is not HND");
    }
    if (!std::ranges::equal(block.bytes().subspan(4, 4), hand_format_version)) {
        block.report("7.1.2", 4, "the version is not 010");
    }
    if (const std::size_t length = block.number(8, 4); length != block.size()) {
        block.report("7.1.3", 8,
                     fmt::format("the record length says {} bytes, but there are {}", length, block.size()));
    }
    if (block.number(12, 1) == 0) {
        block.report("7.1.4", 12, "the number of views is zero");
    }
    if (block.number(13, 2) != 0) {
        block.report("7.1.5", 13, "the reserved bytes are not zero");
    }
}

}  // namespace

HandRecord read_hand_record(ByteSpan bytes, Violations& violations) {
    const Section block(bytes, 0, violations);
    HandRecord record;
    if (block.size() < general_header_size) {
        block.report("7.1", block.size(), "the record ends inside its 15-byte header");
        return record;
    }
    check_general_header(block);

    const std::size_t count = block.number(12, 1);
    std::size_t at = general_header_size;
    while (record.views.size() < count && at < block.size()) {
        const std::size_t left = block.size() - at;
        if (left < view_header_size) {
            block.report("7.2", at, "the record ends inside a view's 25-byte header");
            return record;
        }
        const std::size_t size = block.number(at, 2);
        if (size < view_header_size || size > left) {
            block.report(
                "7.2.1", at,
                fmt::format("the view length says {} bytes, but must be from 25 to the {} that remain", size,
                            left));
            record.views.push_back(read_view_header(block.part(at, view_header_size)));
            return record;
        }
        record.views.push_back(read_view(block.part(at, size)));
        at += size;
    }
    if (record.views.size() < count) {
        block.report("7.1.4", 12,
                     fmt::format("the header counts {} views, but there are {}", count, record.views.size()));
    } else if (at < block.size()) {
        block.report("7.1.4", at, fmt::format("{} bytes follow the last counted view", block.size() - at));
    }
    return record;
}

}  // namespace handspan::proto
