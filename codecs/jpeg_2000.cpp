#include <openjpeg.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <memory>
#include <opencv2/core.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "codecs/jp2_codec.h"
#include "codecs/sample_codecs.h"

namespace handspan::codecs {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view codestream_start = "\xFF\x4F\xFF\x51";
/// Limits tiles times channels, because OpenJPEG allocates kilobytes for each before it reads any data.
constexpr std::int64_t max_tile_channels = 4096;

Jp2Image jp2_image_of(const Samples& samples) {
    const cv::Mat& pixels = samples.pixels;
    const auto width = static_cast<OPJ_UINT32>(pixels.cols);
    const auto height = static_cast<OPJ_UINT32>(pixels.rows);
    std::vector<opj_image_cmptparm_t> channels(
        pixels.channels(),
        {.dx = 1, .dy = 1, .w = width, .h = height, .prec = static_cast<OPJ_UINT32>(samples.bits)});
    Jp2Image image(opj_image_create(pixels.channels(), channels.data(),
                                    pixels.channels() == 3 ? OPJ_CLRSPC_SRGB : OPJ_CLRSPC_GRAY),
                   opj_image_destroy);
    if (!image) {
        throw std::bad_alloc();
    }
    image->x1 = width;
    image->y1 = height;
    std::vector<cv::Mat> planes;
    cv::split(pixels, planes);
    for (std::size_t i = 0; i < planes.size(); ++i) {
        planes[i].convertTo(plane_of(image->comps[i]), CV_32S);
    }
    return image;
}

/// A `ratio` of 0 is lossless.
Bytes compressed_jp2(const Samples& samples, float ratio) {
    const Jp2Image image = jp2_image_of(samples);
    opj_cparameters_t options;
    opj_set_default_encoder_parameters(&options);
    options.tcp_numlayers = 1;
    options.tcp_rates[0] = ratio;
    options.cp_disto_alloc = 1;
    options.irreversible = ratio > 0 ? 1 : 0;
    options.tcp_mct = image->numcomps == 3 ? 1 : 0;
    // Each resolution level halves the image, so a small image allows only a few.
    options.numresolution =
        std::min(options.numresolution, static_cast<int>(std::bit_width(std::min(image->x1, image->y1))));
    const Jp2Codec jp2(opj_create_compress(OPJ_CODEC_JP2), {}, false);
    jp2.check(opj_setup_encoder(jp2.codec(), &options, image.get()));
    jp2.check(opj_start_compress(jp2.codec(), image.get(), jp2.stream()));
    jp2.check(opj_encode(jp2.codec(), jp2.stream()));
    jp2.check(opj_end_compress(jp2.codec(), jp2.stream()));
    return jp2.file();
}

std::int64_t jp2_number(std::string_view file, std::size_t at, std::size_t size) {
    if (at + size > file.size()) {
        fail_cut_short(jp2_name);
    }
    return static_cast<std::int64_t>(big_endian(bytes_of(file.substr(at, size))));
}

/// Allocates the samples of a vascular image. A palette or the YCC colour space would change their meaning,
/// so a file with either is refused.
Samples allocate_for_codestream(const Jp2Header& header) {
    if (header.header_box.find("pclr") != std::string_view::npos ||
        header.header_box.find("colr\1\0\0\0\0\0\x12"sv) != std::string_view::npos) {
        fail_damaged(jp2_name, "it has a palette, or is in YCC");
    }
    const auto depth = static_cast<int>(jp2_number(header.codestream, 42, 1));
    for (int i = 0; i < header.channels; ++i) {
        if (depth > 0x7F || jp2_number(header.codestream, 42 + 3 * i, 3) != (depth << 16 | 0x0101)) {
            fail_damaged(jp2_name, "its channels are signed, subsampled or of different depths");
        }
    }
    return allocate_samples(header.width, header.height, header.channels, depth + 1,
                            header.codestream.size());
}

}  // namespace

cv::Mat plane_of(const opj_image_comp_t& channel) {
    return {static_cast<int>(channel.h), static_cast<int>(channel.w), CV_32S, channel.data};
}

Jp2Header read_jp2_header(ByteSpan file) {
    Jp2Header header;
    std::string_view rest = as_text(file);
    while (!rest.starts_with(codestream_start)) {
        const std::size_t size = jp2_number(rest, 0, 4);
        const std::size_t header_size = size == 1 ? 16 : 8;
        const std::size_t step = rest.substr(4, 4) == "jp2c" ? header_size : size;
        if (step < 8 || step > rest.size()) {
            fail_damaged(jp2_name, "it has no codestream");
        }
        if (rest.substr(4, 4) == "jp2h") {
            if (!header.header_box.empty()) {
                fail_damaged(jp2_name, "it has two headers");
            }
            header.header_box = rest.substr(0, size);
        }
        rest.remove_prefix(step);
    }
    // These are the fields of the SIZ marker.
    const auto word = [&](std::size_t at) { return jp2_number(rest, at, 4); };
    header.codestream = rest;
    header.width = word(8) - word(16);
    header.height = word(12) - word(20);
    header.channels = static_cast<int>(jp2_number(rest, 40, 2));
    const auto tiles_along = [&](std::size_t axis) {
        return std::clamp<std::int64_t>(
            (word(8 + axis) - word(32 + axis) - 1) / std::max<std::int64_t>(word(24 + axis), 1) + 1, 1,
            max_tile_channels + 1);
    };
    if (tiles_along(0) * tiles_along(4) * header.channels > max_tile_channels) {
        fail_damaged(jp2_name, "it has too many tiles");
    }
    return header;
}

Jp2Image decompressed_jp2(OPJ_CODEC_FORMAT format, std::string_view file) {
    const Jp2Codec jp2(opj_create_decompress(format), {file.begin(), file.end()}, true);
    opj_dparameters_t options;
    opj_set_default_decoder_parameters(&options);
    jp2.check(opj_setup_decoder(jp2.codec(), &options));
    opj_image_t* header = nullptr;
    const OPJ_BOOL has_header = opj_read_header(jp2.stream(), jp2.codec(), &header);
    Jp2Image image(header, opj_image_destroy);
    jp2.check(has_header);
    jp2.check(opj_decode(jp2.codec(), jp2.stream(), image.get()));
    for (std::size_t i = 0; i < image->numcomps; ++i) {
        if (image->comps[i].data == nullptr) {
            fail_cut_short(jp2_name);
        }
    }
    return image;
}

Bytes encode_jpeg_2000(const Samples& samples, bool lossy) {
    // OpenJPEG's output is a little smaller than requested, hence the margin. A smooth image can come out far
    // smaller, which would exceed the ratio, and is then coded losslessly.
    const Bytes bytes = compressed_jp2(samples, lossy ? max_lossy_ratio * 0.95F : 0);
    return lossy && bytes.size() < least_lossy_size(samples) ? compressed_jp2(samples, 0) : bytes;
}

Samples decode_jpeg_2000(ByteSpan bytes) {
    const Jp2Header header = read_jp2_header(bytes);
    Samples samples = allocate_for_codestream(header);
    const Jp2Image image = decompressed_jp2(OPJ_CODEC_J2K, header.codestream);
    std::vector<cv::Mat> planes(image->numcomps);
    for (std::size_t i = 0; i < planes.size(); ++i) {
        plane_of(image->comps[i]).convertTo(planes[i], samples.pixels.depth());
    }
    cv::merge(planes, samples.pixels);
    return samples;
}

}  // namespace handspan::codecs
