#include <fmt/format.h>

#include <array>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

#include "proto/record/hand_record.h"
#include "proto/record/header_fields.h"
#include "proto/record/presentation.h"

namespace handspan::proto {
namespace {

void require(bool holds, std::string_view clause, std::string_view message) {
    if (!holds) {
        throw std::invalid_argument(fmt::format("the record would break clause {}: {}", clause, message));
    }
}

void check_view(const View& view) {
    require(
        view.side <= ViewSide::little_finger && view.hand <= Hand::left && view.imaged_fingers <= all_fingers,
        "7.2.3", "the hand identifier is out of range");
    require(view.impaired_fingers <= all_fingers, "7.2.4", "there are only five fingers");
    require(view.quality >= -2 && view.quality <= 100, "7.2.7", "quality must be from -2 to 100");
    require(view.chain_code <= ChainCode::four_way, "7.2.16", "the chain code is unknown");
    require(view.technology <= Technology::linear_array, "7.2.17", "the scanning technology is reserved");
    for (const PresentationFault& fault : check_presentation(view.silhouette)) {
        require(false, "6.4", fault.message);
    }
}

void append_view(Bytes& out, const View& view) {
    check_view(view);
    const std::size_t silhouette_size = packed_size(view.silhouette.size(), view.chain_code);
    const std::size_t size = view_header_size + silhouette_size + view.extended_data.size();
    require(size <= max_view_size, "7.2.1", "a view holds at most 65,535 bytes");

    const auto byte = [](auto value) { return static_cast<std::uint8_t>(value); };
    append_big_endian(out, size, 2);
    out.push_back(view.index);
    out.push_back(byte(byte(view.side) << 6 | byte(view.hand) << 5 | view.imaged_fingers));
    out.push_back(byte(byte(view.impaired_hand) << 7 | view.impaired_fingers));
    out.push_back(view.resolution_ppcm);
    out.push_back(pack_distortion(view.distortion_percent));
    append_big_endian(out, byte(view.quality), 3);
    append(out, std::array{pack_displacement(view.camera.x_mm), pack_displacement(view.camera.y_mm),
                           pack_camera_height(view.camera.z_mm)});
    for (const Distance& mm :
         {view.target.x_mm, view.target.y_mm, view.target.z_mm, view.start_x_mm, view.start_y_mm}) {
        out.push_back(pack_displacement(mm));
    }
    out.push_back(byte(view.chain_code));
    out.push_back(byte(view.technology));
    append_big_endian(out, view.extended_data.size(), 2);
    append_big_endian(out, 0, 3);

    out.resize(out.size() + silhouette_size);
    require(encode_chain(view.silhouette, view.chain_code, std::span(out).last(silhouette_size)), "5.2",
            "a step of the silhouette is not one of the chain code's directions");
    append(out, view.extended_data);
}

}  // namespace

Bytes write_hand_record(const HandRecord& record) {
    require(!record.views.empty() && record.views.size() <= max_views, "7.1.4",
            "a record has 1 to 255 views");
    Bytes views;
    for (const View& view : record.views) {
        append_view(views, view);
    }
    Bytes out;
    append_big_endian(out, big_endian(hand_format_identifier), 4);
    append_big_endian(out, big_endian(hand_format_version), 4);
    append_big_endian(out, general_header_size + views.size(), 4);
    append_big_endian(out, record.views.size(), 1);
    append_big_endian(out, 0, 2);
    append(out, views);
    return out;
}

}  // namespace handspan::proto
