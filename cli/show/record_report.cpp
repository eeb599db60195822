#include "cli/show/record_report.h"

#include <algorithm>
#include <cmath>

#include "cli/show/text.h"
#include "proto/text.h"

namespace handspan::cli {
namespace {

using proto::or_null;

constexpr std::string_view hand_format_name = "ISO/IEC 19794-10";

json::value measurement(std::optional<double> value) {
    if (value && std::isinf(*value)) {
        return *value > 0 ? "above_range" : "below_range";
    }
    return or_null(value);
}

json::object position(const proto::Position& at) {
    return {{"x", measurement(at.x_mm)}, {"y", measurement(at.y_mm)}, {"z", measurement(at.z_mm)}};
}

json::array finger_names(std::uint8_t bits) {
    json::array names;
    int bit = 1 << 5;
    for (const char* name : {"thumb", "index", "middle", "ring", "little"}) {
        bit >>= 1;
        if ((bits & bit) != 0) {
            names.emplace_back(name);
        }
    }
    return names;
}

json::object view_report(const proto::View& view) {
    constexpr std::array technologies = {"unspecified", "optical_camera", "linear_array", "reserved"};
    return {
        {"index", view.index},
        {"hand", name_of(view.hand)},
        {"side", name_of(view.side)},
        {"fingers", finger_names(view.imaged_fingers)},
        {"impaired_fingers", finger_names(view.impaired_fingers)},
        {"impaired_hand", view.impaired_hand},
        {"quality", view.quality >= 0 ? json::value(view.quality) : json::value()},
        {"ppcm", view.resolution_ppcm > 0 ? json::value(view.resolution_ppcm) : json::value()},
        {"distortion_percent", measurement(view.distortion_percent)},
        {"camera_mm", position(view.camera)},
        {"target_mm", position(view.target)},
        {"start_mm", {{"x", measurement(view.start_x_mm)}, {"y", measurement(view.start_y_mm)}}},
        {"technology", technologies.at(std::min<std::size_t>(static_cast<std::size_t>(view.technology), 3))},
        {"fcc", direction_count(view.chain_code)},
        {"steps", std::max<std::size_t>(view.silhouette.size(), 1) - 1},
        {"extended_bytes", view.extended_data.size()}};
}

json::object header_report(const proto::CbeffHeader& header) {
    const auto id = [](proto::RegistryId registered) {
        return json::object{{"owner", registered.owner}, {"type", registered.type}};
    };
    json::object report = {{"format_id", id(header.format)}};
    if (header.biometric_type) {
        report["biometric_type"] = *header.biometric_type;
    }
    if (header.subtype) {
        report["subtype"] = *header.subtype;
    }
    if (header.created) {
        report["created"] = in_utc(*header.created);
    }
    if (header.creator) {
        report["creator"] = *header.creator;
    }
    if (header.validity) {
        report["valid_from"] = in_utc(header.validity->from).substr(0, 10);
        report["valid_until"] = in_utc(header.validity->until).substr(0, 10);
    }
    if (header.product) {
        report["product"] = id(*header.product);
    }
    return report;
}

/// A list as "a, b" and an object as "x 1, y 2".
std::string listed(const json::value& value) {
    std::string text;
    if (const auto* object = value.if_object()) {
        for (const auto& member : *object) {
            text += ", " + plain(member.key()) + " " + plain(member.value());
        }
    } else if (const auto* array = value.if_array()) {
        for (const json::value& item : *array) {
            text += ", " + plain(item);
        }
    } else if (value.is_bool()) {
        return value.get_bool() ? "yes" : "no";
    } else {
        return plain(value);
    }
    return text.empty() ? "none" : text.substr(2);
}

std::string rows_of(const json::value& fields) {
    std::string text;
    for (const auto& field : fields.as_object()) {
        std::string label(field.key());
        std::ranges::replace(label, '_', ' ');
        text += row(label, listed(field.value()));
    }
    return text;
}

}  // namespace

json::object report_of(const proto::RecordFile& file) {
    json::array blocks;
    json::array views;
    for (const auto& block : file.blocks) {
        json::object report = {{"format", block.hand ? hand_format_name : "unknown"},
                               {"bytes", block.data.size()}};
        if (block.header) {
            const json::object header = header_report(*block.header);
            report.insert(header.begin(), header.end());
        }
        blocks.push_back(std::move(report));
        if (block.hand) {
            std::ranges::transform(block.hand->views, std::back_inserter(views), view_report);
        }
    }
    json::array violations;
    for (const auto& [clause, offset, message] : file.violations) {
        violations.push_back({{"clause", clause}, {"offset", offset}, {"message", message}});
    }
    const bool has_hand =
        std::ranges::any_of(file.blocks, [](const auto& block) { return block.hand.has_value(); });
    return {{"format", has_hand ? hand_format_name : "CBEFF"},
            {"wrapper", file.wrapper == proto::Wrapper::tlv ? "tlv" : "none"},
            {"blocks", std::move(blocks)},
            {"views", std::move(views)},
            {"violations", std::move(violations)}};
}

std::string text_of_record(const json::object& report) {
    const bool wrapped = report.at("wrapper") != "none";
    std::string text = plain(report.at("format")) + (wrapped ? ", in a CBEFF TLV wrapper\n" : ", bare\n");
    for (const auto& [key, heading] : {std::pair{"blocks", "Block "}, std::pair{"views", "View "}}) {
        int number = 0;
        for (const json::value& part : report.at(key).as_array()) {
            text += heading + std::to_string(++number) + "\n" + rows_of(part);
        }
    }
    return text;
}

}  // namespace handspan::cli
