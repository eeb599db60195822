#include "codecs/heif_boxes.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <ranges>
#include <span>
#include <string_view>

#include "codecs/decoders.h"

namespace handspan::codecs {
namespace {

/// A "full" box starts with a version and flags.
constexpr std::size_t version_and_flags_size = 4;
constexpr std::size_t max_boxes = 20000;

struct Box {
    std::span<std::uint8_t> type;
    std::span<std::uint8_t> content;

    [[nodiscard]] bool is(std::string_view name) const { return as_text(type) == name; }
    /// Zero beyond the end. libheif reports such a box.
    [[nodiscard]] std::size_t number(std::size_t at, std::size_t size) const {
        return at + size <= content.size() ? big_endian(content.subspan(at, size)) : 0;
    }
    /// The size of an item's id, which most boxes widen from version 1 on.
    [[nodiscard]] std::size_t id_size() const { return number(0, 1) == 0 ? 2 : 4; }
};

struct Boxes {
    std::vector<Box> all;
    bool is_cut_short = false;

    /// An empty box if there is none.
    [[nodiscard]] Box operator[](std::string_view name) const {
        const auto found = std::ranges::find_if(all, [&](const Box& box) { return box.is(name); });
        return found == all.end() ? Box() : *found;
    }
};

Boxes boxes_in(const Box& parent, std::size_t at = 0) {
    Boxes boxes;
    while (at + 8 <= parent.content.size() && boxes.all.size() < max_boxes) {
        const std::size_t left = parent.content.size() - at;
        // 0 means up to the end, and 1 that a size of 8 bytes follows.
        const std::size_t stated = parent.number(at, 4);
        const std::size_t header_size = stated == 1 ? 16 : 8;
        const std::size_t short_size = stated == 0 ? left : stated;
        const std::size_t size = stated == 1 ? parent.number(at + 8, 8) : short_size;
        if (size < header_size || size > left) {
            boxes.is_cut_short = true;
            break;
        }
        boxes.all.push_back({parent.content.subspan(at + 4, 4),
                             parent.content.subspan(at + header_size, size - header_size)});
        at += size;
    }
    return boxes;
}

int orientation_of(const Box& property) {
    constexpr std::array<int, 4> anticlockwise = {1, 8, 3, 6};
    constexpr std::array<int, 2> top_to_bottom_and_left_to_right = {4, 2};
    return property.is("irot") ? anticlockwise.at(property.number(0, 1) & 3)
                               : top_to_bottom_and_left_to_right.at(property.number(0, 1) & 1);
}

bool is_orientation(const Box& property) {
    return property.is("irot") || property.is("imir");
}

/// Gives a box a type that libheif ignores.
void hide(const Box& box) {
    std::ranges::copy(std::string_view("free"), box.type.begin());
}

/// Hides every rotation and mirroring, and returns those of the primary item. Each stays in its item's list
/// of properties, because libheif reads that list no further than an index of 0.
std::vector<int> take_orientations(const Box& ipma, const std::vector<Box>& properties, std::size_t primary) {
    const std::size_t width = 1 + (ipma.number(3, 1) & 1);
    // Properties are numbered from 1, and 0 means none. The top bit only marks a property as essential.
    const std::size_t mask = width == 1 ? 0x7F : 0x7FFF;
    std::vector<int> orientations;
    for (std::size_t at = version_and_flags_size + 4; at < ipma.content.size();) {
        const std::size_t item = ipma.number(at, ipma.id_size());
        std::size_t count = ipma.number(at + ipma.id_size(), 1);
        for (at += ipma.id_size() + 1; count > 0; --count, at += width) {
            const std::size_t number = ipma.number(at, width) & mask;
            const Box property = number >= 1 && number <= properties.size() ? properties[number - 1] : Box();
            if (is_orientation(property)) {
                // An unknown property must not be essential.
                ipma.content[at] &= 0x7F;
                // An image has at most one of each.
                if (item == primary && orientations.size() < 2) {
                    orientations.push_back(orientation_of(property));
                }
            }
        }
    }
    std::ranges::for_each(properties | std::views::filter(is_orientation), hide);
    return orientations;
}

void hide_unneeded_references(const Box& iref, std::size_t primary) {
    for (const Box& reference : boxes_in(iref, version_and_flags_size).all) {
        const bool has_one_target = reference.number(iref.id_size(), 2) == 1;
        const bool is_of_primary =
            has_one_target && reference.number(iref.id_size() + 2, iref.id_size()) == primary;
        if ((reference.is("cdsc") && !is_of_primary) || reference.is("thmb") ||
            (reference.is("auxl") && !has_one_target)) {
            hide(reference);
        }
    }
}

}  // namespace

PreparedHeif prepare_heif(ByteSpan file, const char* format) {
    PreparedHeif prepared = {{file.begin(), file.end()}};
    const Boxes top = boxes_in({.content = prepared.file});
    const Boxes meta = boxes_in(top["meta"], version_and_flags_size);
    if (meta.all.empty() && !top["moov"].type.empty()) {
        throw DecodeError(fmt::format(
            "this {} file is a sequence without a still image. Save one of its frames as PNG or JPEG.",
            format));
    }
    // Some phones append data of their own, which is no box.
    if (meta.all.empty() || (top.is_cut_short && top["mdat"].type.empty())) {
        fail_cut_short(format);
    }
    const Boxes item_properties = boxes_in(meta["iprp"]);
    const Boxes properties = boxes_in(item_properties["ipco"]);
    const Box pitm = meta["pitm"];
    const std::size_t primary = pitm.number(version_and_flags_size, pitm.id_size());
    prepared.orientations = take_orientations(item_properties["ipma"], properties.all, primary);
    for (const Box& property : properties.all) {
        if (property.is("ispe")) {
            const auto width = static_cast<std::int64_t>(property.number(version_and_flags_size, 4));
            const auto height = static_cast<std::int64_t>(property.number(version_and_flags_size + 4, 4));
            check_image_size(width, height);
            prepared.longest_side =
                std::max(prepared.longest_side, static_cast<int>(std::max(width, height)));
        }
    }
    hide_unneeded_references(meta["iref"], primary);
    return prepared;
}

}  // namespace handspan::codecs
