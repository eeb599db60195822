#include <algorithm>
#include <boost/crc.hpp>
#include <cstdint>
#include <map>
#include <opencv2/core.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "codecs/decoders.h"
#include "codecs/image_file.h"
#include "tests/fuzz/small_pictures.h"
#include "tests/fuzz/target.h"
#include "tests/support/heif_grid.h"
#include "tests/usb/rig/sensor.h"

namespace handspan::fuzz {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t png_signature_size = 8;
constexpr std::uint32_t seed_side = 16;

/// Without correct checksums, libpng would refuse nearly every mutated file before parsing it.
Bytes with_png_checksums(Bytes file) {
    const bool is_png = file.size() > png_signature_size && file[0] == 0x89;
    for (std::size_t at = png_signature_size; is_png && at + 12 <= file.size();) {
        const std::size_t size = big_endian(ByteSpan(file).subspan(at, 4));
        if (at + size + 12 <= file.size()) {
            boost::crc_32_type crc;
            crc.process_bytes(&file[at + 4], size + 4);
            Bytes checksum;
            append_big_endian(checksum, crc.checksum(), 4);
            std::ranges::copy(checksum, &file[at + size + 8]);
        }
        at += size + 12;
    }
    return file;
}

cv::Mat decoded_or_empty(ByteSpan file) try {
    cv::Mat image = codecs::decode_image(file, "input");
    require(!image.empty() && (image.type() == CV_8UC1 || image.type() == CV_8UC3),
            "an image is 8-bit grey or BGR");
    return image;
} catch (const FileError&) {
    return {};
}

void check_image(ByteSpan input) {
    with_small_pictures([&] {
        const Bytes file = with_png_checksums({input.begin(), input.end()});
        if (const cv::Mat image = decoded_or_empty(file); !image.empty()) {
            // decode_image() would take a picture of two adjacent levels for a mask, and stretch it.
            require(cv::norm(image, codecs::decode_png(codecs::encode_png(image)).pixels) == 0,
                    "an image is written and read back the same");
        }
    });
}

void append_words(Bytes& out, int size, std::initializer_list<std::uint32_t> values) {
    for (const std::uint32_t value : values) {
        append_big_endian(out, value, size);
        std::reverse(out.end() - size, out.end());
    }
}

Bytes with_ramp(Bytes out, std::size_t size) {
    for (std::size_t i = 0; i < size; ++i) {
        out.push_back(static_cast<std::uint8_t>(37 * i));
    }
    return out;
}

Bytes bmp_seed(std::uint32_t depth, std::uint32_t compression, ByteSpan pixels) {
    Bytes file = {'B', 'M'};
    append_words(file, 4, {0, 0, 70, 40, 4, 4, depth << 16 | 1, compression, 0, 0, 0, 0, 0});
    // These bytes serve as the palette or as the colour masks.
    append_words(file, 4, {0xFF0000, 0xFF00, 0xFF, 0xFF000000});
    append(file, pixels);
    return file;
}

/// `tags` go before those of an 8-bit grey image in one strip.
Bytes tiff_seed(std::map<std::uint32_t, std::uint32_t> tags, std::uint32_t bytes_per_pixel) {
    constexpr std::uint32_t pixels_at = 200;
    const std::uint32_t size = seed_side * seed_side * bytes_per_pixel;
    tags.insert({{256, seed_side}, {257, seed_side}, {258, 8}, {259, 1}, {262, 1}, {273, pixels_at}});
    tags.insert({{274, 6}, {277, 1}, {278, seed_side}, {279, size}, {284, 1}});
    Bytes file = bytes_in("II*\0\x08\0\0\0"sv);
    append_words(file, 2, {static_cast<std::uint32_t>(tags.size())});
    for (const auto& [tag, value] : tags) {
        constexpr std::uint32_t long_type = 4;
        append_words(file, 4, {long_type << 16 | tag, 1, value});
    }
    file.resize(pixels_at);
    return with_ramp(file, size);
}

Bytes inserted(Bytes file, std::ptrdiff_t at, std::string_view segment) {
    file.insert(file.begin() + at, segment.begin(), segment.end());
    return file;
}

Bytes animated_webp_seed() {
    return bytes_in(
        "RIFF\x64\0\0\0WEBP"
        "VP8X\x0A\0\0\0\x0A\0\0\0\3\0\0\3\0\0"
        "ANIM\6\0\0\0\0\0\0\0\0\0"
        "ANMF\x26\0\0\0\1\0\0\1\0\0\0\0\0\0\0\0\0\0\0\0"
        "VP8L\x0D\0\0\0\x2F\0\0\0\x10\x07\x10\x11\x11\x88\x88\xFE\x07\0"
        "EXIF\x0A\0\0\0MM\0*\0\0\0\x08\0\0"sv);
}

std::vector<Bytes> image_seeds() {
    cv::Mat3b colour(6, 10);
    cv::RNG(1).fill(colour, cv::RNG::UNIFORM, 0, 256);
    const Bytes grey_png = codecs::encode_png(colour.reshape(1));
    const std::string exif("MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0"sv);
    constexpr std::ptrdiff_t after_png_header = 33;
    const Bytes runs = {3, 1, 0, 0, 0, 3, 1, 2, 3, 0, 0, 2, 1, 1, 2, 0x21, 0, 1};
    return {
        codecs::encode_png(colour),
        inserted(grey_png, after_png_header,
                 std::string("\0\0\0\x16"
                             "eXIf"sv) +
                     exif + "CRC."),
        inserted(grey_png, after_png_header,
                 "\0\0\0\x02tRNS\0\x07"
                 "CRC."sv),
        inserted(tests::frame_of(colour, "MJPG"), 2,
                 std::string("\xFF\xE1\0\x1E"
                             "Exif\0\0"sv) +
                     exif),
        bmp_seed(1, 0, with_ramp({}, 16)),
        bmp_seed(24, 0, with_ramp({}, 48)),
        bmp_seed(32, 6, with_ramp({}, 64)),
        bmp_seed(8, 1, runs),
        bmp_seed(4, 2, runs),
        tiff_seed({}, 1),
        tiff_seed({{258, 16}}, 2),
        tiff_seed({{258, 12}, {262, 0}}, 2),
        tiff_seed({{258, 10}, {262, 2}, {277, 3}, {322, seed_side}, {323, seed_side}}, 4),
        codecs::encode_samples({colour}, "jpeg-2000"),
        // Its tiles are not valid, because it is our walk through the boxes that is fuzzed.
        bytes_in(tests::HeifGrid{tests::heif_box("hvcC", std::string(23, '\0')), "tile"}.file()),
        animated_webp_seed(),
        tiff_seed({{262, 2}, {277, 4}, {338, 2}}, 4),
        tiff_seed({{262, 6}, {277, 3}}, 3),
        tiff_seed({{259, 32773}}, 2),
        tiff_seed({{322, seed_side}, {323, seed_side}}, 1),
        bytes_in("P1\n# note\n3 2\n010\n1 0 1\n"),
        bytes_in("P2 2 2 1023 0 1 512 1023\n"),
        bytes_in("P3 1 2 255 1 2 3 4 5 6\n"),
        with_ramp(bytes_in("P4 9 2\n"), 4),
        with_ramp(bytes_in("P5 3 2 65535\n"), 12),
        with_ramp(bytes_in("P6 3 2 255\n"), 18),
    };
}

}  // namespace

Target image_target() {
    // The largest image has 8 bytes a pixel, and libtiff may take 1 GiB at once.
    return {.check = check_image, .seeds = image_seeds, .max_allocation_mb = 1025, .max_seconds = 20};
}

}  // namespace handspan::fuzz
