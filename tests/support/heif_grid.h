#pragma once

#include <string>
#include <string_view>

#include "base/bytes.h"

// Lays out a HEIF file as a phone does, which no program of Debian's can.
namespace handspan::tests {

inline std::string heif_number(std::size_t value, int size) {
    Bytes bytes;
    append_big_endian(bytes, value, size);
    return std::string(as_text(bytes));
}

inline std::string heif_box(std::string_view type, const std::string& content) {
    return heif_number(8 + content.size(), 4) + std::string(type) + content;
}

struct HeifGrid {
    std::string configuration;  ///< The box hvcC of the tile.
    std::string tile;           ///< A coded image of 64 x 64 pixels, which fills all 2 x 2 tiles.
    std::size_t width = 100;
    std::size_t height = 90;
    std::string first_property = heif_box("irot", {'\0'});
    std::string second_property = heif_box("free", "");
    std::string brand = "heic";
    bool shares_exif = true;            ///< Otherwise the EXIF block belongs to the grid alone.
    bool rotation_comes_first = false;  ///< Among the grid's properties, as in Sony's files.

    /// Items 1 to 4 are the tiles and 5 is the grid. Item 6 is a thumbnail. A gain map (7) and an EXIF block
    /// with the orientation 6 (8) belong both to the grid and to a tone-mapped image (9).
    [[nodiscard]] std::string file() const {
        using namespace std::string_literals;
        const auto n = heif_number;
        const std::string full = n(0, 4);
        const std::string grid = "\0\0\1\1"s + n(width, 2) + n(height, 2);
        const std::string exif = full + "MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0"s;
        const std::string start =
            heif_box("ftyp", brand + full + "mif1heic") + heif_box("mdat", grid + exif + tile);
        const std::size_t tile_at = start.size() - tile.size();
        std::string infos;
        std::string locations;
        std::string properties;
        for (std::size_t id = 1; id <= 9; ++id) {
            std::string type = "hvc1";
            std::string extent = n(tile_at, 4) + n(tile.size(), 4);
            std::string own = id == 7 ? "\3\x81\2\6" : "\2\x81\2";
            if (id == 5) {
                type = "grid";
                extent = n(tile_at - exif.size() - grid.size(), 4) + n(grid.size(), 4);
                own = rotation_comes_first ? "\3\x84\5\3" : "\3\3\x84\5";
            } else if (id >= 8) {
                type = id == 8 ? "Exif" : "tmap";
                extent = n(tile_at - exif.size(), 4) + n(exif.size(), 4);
                own = n(0, 1);
            }
            infos += heif_box("infe", "\2\0\0"s + n(id < 5 ? 1 : 0, 1) + n(id, 2) + n(0, 2) + type + n(0, 1));
            locations += n(id, 2) + n(0, 2) + n(1, 2) + extent;
            properties += n(id, 2) + own;
        }
        const std::string references =
            heif_box("dimg", "\0\5\0\4\0\1\0\2\0\3\0\4"s) + heif_box("thmb", "\0\6\0\1\0\5"s) +
            heif_box("auxl", "\0\7\0\2\0\5\0\x09"s) +
            heif_box("cdsc", shares_exif ? "\0\x08\0\2\0\5\0\x09"s : "\0\x08\0\1\0\5"s);
        const std::string all_properties =
            configuration + heif_box("ispe", full + n(64, 4) + n(64, 4)) +
            heif_box("ispe", full + n(width, 4) + n(height, 4)) + first_property + second_property +
            heif_box("auxC", full + "urn:com:apple:photo:2020:aux:hdrgainmap\0"s);
        return start +
               heif_box("meta", full + heif_box("hdlr", full + full + "pict" + std::string(13, '\0')) +
                                    heif_box("pitm", full + n(5, 2)) +
                                    heif_box("iinf", full + n(9, 2) + infos) +
                                    heif_box("iloc", full + "\x44\0"s + n(9, 2) + locations) +
                                    heif_box("iref", full + references) +
                                    heif_box("iprp", heif_box("ipco", all_properties) +
                                                         heif_box("ipma", full + n(9, 4) + properties)));
    }
};

}  // namespace handspan::tests
