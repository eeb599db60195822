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

#include "codecs/sample_codecs.h"

namespace handspan::codecs {
namespace {

using namespace std::string_view_literals;
using Jp2Image = std::unique_ptr<opj_image_t, void (*)(opj_image_t*)>;

constexpr std::string_view jp2_name = "JPEG 2000";
constexpr std::string_view codestream_start = "\xFF\x4F\xFF\x51";
/// Limits tiles times channels, because OpenJPEG allocates kilobytes for each before it reads any data.
constexpr std::int64_t max_tile_channels = 4096;

/// An OpenJPEG codec with a stream that reads or writes a buffer in memory.
class Jp2Codec {
public:
    Jp2Codec(opj_codec_t* codec, Bytes file, bool reads)
        : file_(std::move(file)),
          codec_(codec, opj_destroy_codec),
          stream_(opj_stream_create(1 << 16, reads ? OPJ_TRUE : OPJ_FALSE), opj_stream_destroy) {
        if (!codec_ || !stream_) {
            throw std::bad_alloc();
        }
        opj_set_error_handler(codec, on_error, this);
        opj_stream_set_user_data(stream(), this, nullptr);
        opj_stream_set_user_data_length(stream(), file_.size());
        opj_stream_set_read_function(stream(), on_read);
        opj_stream_set_write_function(stream(), on_write);
        opj_stream_set_skip_function(stream(), [](OPJ_OFF_T size, void* self) {
            of(self).at_ += size;
            return size;
        });
        opj_stream_set_seek_function(stream(), [](OPJ_OFF_T at, void* self) {
            of(self).at_ = at;
            return OPJ_TRUE;
        });
    }
    Jp2Codec(const Jp2Codec&) = delete;
    Jp2Codec& operator=(const Jp2Codec&) = delete;
    ~Jp2Codec() = default;

    [[nodiscard]] opj_codec_t* codec() const { return codec_.get(); }
    [[nodiscard]] opj_stream_t* stream() const { return stream_.get(); }
    [[nodiscard]] const Bytes& file() const { return file_; }

    void check(OPJ_BOOL succeeded) const {
        if (succeeded == OPJ_FALSE) {
            fail_damaged(jp2_name, error_.substr(0, error_.find('\n')));
        }
    }

private:
    static Jp2Codec& of(void* self) { return *static_cast<Jp2Codec*>(self); }

    static void on_error(const char* message, void* self) {
        if (of(self).error_.empty()) {
            of(self).error_ = message;
        }
    }

    static OPJ_SIZE_T on_read(void* out, OPJ_SIZE_T wanted, void* self) {
        const Bytes& file = of(self).file_;
        std::size_t& at = of(self).at_;
        if (at >= file.size()) {
            return static_cast<OPJ_SIZE_T>(-1);
        }
        const std::size_t size = std::min(wanted, file.size() - at);
        std::copy_n(&file[at], size, static_cast<std::uint8_t*>(out));
        at += size;
        return size;
    }

    static OPJ_SIZE_T on_write(void* bytes, OPJ_SIZE_T size, void* self) {
        Jp2Codec& codec = of(self);
        codec.file_.resize(std::max(codec.file_.size(), codec.at_ + size));
        std::copy_n(static_cast<const std::uint8_t*>(bytes), size, codec.file_.data() + codec.at_);
        codec.at_ += size;
        return size;
    }

    Bytes file_;
    std::size_t at_ = 0;
    std::string error_;
    std::unique_ptr<opj_codec_t, void (*)(opj_codec_t*)> codec_;
    std::unique_ptr<opj_stream_t, void (*)(opj_stream_t*)> stream_;
};

cv::Mat plane_of(const opj_image_comp_t& channel) {
    return {static_cast<int>(channel.h), static_cast<int>(channel.w), CV_32S, channel.data};
}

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
    std::int64_t number = 0;
    for (const char byte : file.substr(at, size)) {
        number = number << 8 | static_cast<std::uint8_t>(byte);
    }
    return number;
}

/// Skips the boxes of a JP2 file up to its codestream. A palette or the YCC colour space would change the
/// meaning of the samples, so a file with either is refused.
std::string_view codestream_in(std::string_view file) {
    while (!file.starts_with(codestream_start)) {
        const std::size_t size = jp2_number(file, 0, 4);
        const std::string_view box = file.substr(0, size);
        const std::size_t header_size = size == 1 ? 16 : 8;
        const std::size_t step = file.substr(4, 4) == "jp2c" ? header_size : size;
        if (step < 8 || step > file.size()) {
            fail_damaged(jp2_name, "it has no codestream");
        }
        if (file.substr(4, 4) == "jp2h" && (box.find("pclr") != std::string_view::npos ||
                                            box.find("colr\1\0\0\0\0\0\x12"sv) != std::string_view::npos)) {
            fail_damaged(jp2_name, "it has a palette, or is in YCC");
        }
        file.remove_prefix(step);
    }
    return file;
}

/// Checks the SIZ marker against our limits before OpenJPEG acts on it, and allocates the image.
Samples allocate_for_codestream(std::string_view stream) {
    const auto word = [&](std::size_t at) { return jp2_number(stream, at, 4); };
    const auto channels = static_cast<int>(jp2_number(stream, 40, 2));
    const auto depth = static_cast<int>(jp2_number(stream, 42, 1));
    for (int i = 0; i < channels; ++i) {
        if (depth > 0x7F || jp2_number(stream, 42 + 3 * i, 3) != (depth << 16 | 0x0101)) {
            fail_damaged(jp2_name, "its channels are signed, subsampled or of different depths");
        }
    }
    const auto tiles_along = [&](std::size_t axis) {
        return std::clamp<std::int64_t>(
            (word(8 + axis) - word(32 + axis) - 1) / std::max<std::int64_t>(word(24 + axis), 1) + 1, 1,
            max_tile_channels + 1);
    };
    if (tiles_along(0) * tiles_along(4) * channels > max_tile_channels) {
        fail_damaged(jp2_name, "it has too many tiles");
    }
    return allocate_samples(word(8) - word(16), word(12) - word(20), channels, depth + 1, stream.size());
}

}  // namespace

Bytes encode_jpeg_2000(const Samples& samples, bool lossy) {
    // OpenJPEG's output is a little smaller than requested, hence the margin. A smooth image can come out far
    // smaller, which would exceed the ratio, and is then coded losslessly.
    const Bytes bytes = compressed_jp2(samples, lossy ? max_lossy_ratio * 0.95F : 0);
    return lossy && bytes.size() < least_lossy_size(samples) ? compressed_jp2(samples, 0) : bytes;
}

Samples decode_jpeg_2000(ByteSpan bytes) {
    const std::string_view stream =
        codestream_in({reinterpret_cast<const char*>(bytes.data()), bytes.size()});
    Samples samples = allocate_for_codestream(stream);
    const Jp2Codec jp2(opj_create_decompress(OPJ_CODEC_J2K), {stream.begin(), stream.end()}, true);
    opj_dparameters_t options;
    opj_set_default_decoder_parameters(&options);
    jp2.check(opj_setup_decoder(jp2.codec(), &options));
    opj_image_t* header = nullptr;
    const OPJ_BOOL has_header = opj_read_header(jp2.stream(), jp2.codec(), &header);
    const Jp2Image image(header, opj_image_destroy);
    jp2.check(has_header);
    jp2.check(opj_decode(jp2.codec(), jp2.stream(), image.get()));

    std::vector<cv::Mat> planes(image->numcomps);
    for (std::size_t i = 0; i < planes.size(); ++i) {
        if (image->comps[i].data == nullptr) {
            fail_cut_short(jp2_name);
        }
        plane_of(image->comps[i]).convertTo(planes[i], samples.pixels.depth());
    }
    cv::merge(planes, samples.pixels);
    return samples;
}

}  // namespace handspan::codecs
