#include "codecs/file_kind.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <initializer_list>
#include <string_view>
#include <utility>

#include "codecs/image_file.h"

namespace handspan::codecs {
namespace {

using namespace std::string_view_literals;

bool has_at(std::string_view file, std::size_t at, std::initializer_list<std::string_view> marks) {
    return at <= file.size() && std::ranges::any_of(marks, [&](std::string_view mark) {
               return file.substr(at).starts_with(mark);
           });
}

/// Whether an ISO base media file has one of the brands, as its major brand or as a compatible one.
bool has_brand(ByteSpan file, std::initializer_list<std::string_view> brands) {
    if (!has_at(as_text(file), 4, {"ftyp"})) {
        return false;
    }
    for (std::size_t at = 8; at < std::min(big_endian(file.first(4)), signature_size); at += 4) {
        if (has_at(as_text(file), at, brands)) {
            return true;
        }
    }
    return false;
}

bool is_video(std::string_view file) {
    constexpr std::size_t transport_packet_size = 188;
    // MP4 and QuickTime; then Matroska and WebM, MPEG, Windows Media and Flash; then AVI.
    return has_at(file, 4, {"ftyp", "moov", "mdat", "wide"}) ||
           has_at(file, 0,
                  {"\x1A\x45\xDF\xA3", "\0\0\x01\xBA"sv, "\x30\x26\xB2\x75", "FLV\x01", "YUV4MPEG2"}) ||
           has_at(file, 8, {"AVI "}) ||
           (has_at(file, 0, {"G@"}) && has_at(file, transport_packet_size, {"G"}));
}

std::string shell_word(std::string_view text) {
    std::string word = "'";
    for (const char letter : text) {
        word += letter == '\'' ? R"('\'')" : std::string(1, letter);
    }
    return word + "'";
}

}  // namespace

Decoder decoder_for(ByteSpan file) {
    const std::string_view start = as_text(file);
    constexpr auto signatures =
        std::to_array<std::pair<std::string_view, Decoder>>({{"\xFF\xD8\xFF", decode_jpeg},
                                                             {"\x89PNG", decode_png},
                                                             {"II*\0"sv, decode_tiff},
                                                             {"MM\0*"sv, decode_tiff},
                                                             {"II+\0"sv, decode_tiff},
                                                             {"MM\0+"sv, decode_tiff},
                                                             {"\0\0\0\x0CjP  "sv, decode_jp2},
                                                             {"\xFF\x4F\xFF\x51", decode_jp2},
                                                             {"BM", decode_bmp}});
    for (const auto& [signature, decoder] : signatures) {
        if (start.starts_with(signature)) {
            return decoder;
        }
    }
    if (start.starts_with("RIFF") && has_at(start, 8, {"WEBP"})) {
        return decode_webp;
    }
    if (has_brand(file, {"avif", "avis"})) {
        return decode_avif;
    }
    if (has_brand(file, {"heic", "heix", "heim", "heis", "hevc", "hevx", "mif1", "mif2", "msf1"})) {
        return decode_heic;
    }
    const bool is_pnm = start.size() > 2 && start[0] == 'P' && start[1] >= '1' && start[1] <= '6' &&
                        " \t\r\n#"sv.find(start[2]) != std::string_view::npos;
    return is_pnm ? decode_pnm : nullptr;
}

std::string describe_unsupported(ByteSpan file, const std::filesystem::path& path) {
    if (file.empty()) {
        return "the file is empty. Copy or save it again.";
    }
    constexpr auto others =
        std::to_array<std::pair<std::string_view, const char*>>({{"GIF8", "a GIF image"},
                                                                 {"JXL \r\n", "a JPEG XL image"},
                                                                 {"ftypcrx ", "a camera's raw file"},
                                                                 {"ftypM4A ", "a sound recording"},
                                                                 {"%PDF", "a PDF document"},
                                                                 {"HND\0"sv, "a hand record"}});
    for (const auto& [mark, name] : others) {
        if (as_text(file).substr(0, 16).find(mark) != std::string_view::npos) {
            return fmt::format("this is {}. Give a {} image.", name, image_formats);
        }
    }
    if (is_video(as_text(file))) {
        return fmt::format(
            "this is a video. To use it as the camera, run: ffmpeg -re -stream_loop -1 -i {} -pix_fmt "
            "yuv420p -f yuv4mpegpipe - | handspand --camera stream:-",
            path == "-" ? "VIDEO" : shell_word(path.string()));
    }
    return fmt::format("this is not an image that Handspan knows. Give a {} image.", image_formats);
}

}  // namespace handspan::codecs
