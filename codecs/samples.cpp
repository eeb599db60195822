#include "codecs/samples.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <opencv2/core.hpp>
#include <span>
#include <stdexcept>

#include "codecs/image_file.h"
#include "codecs/sample_codecs.h"

namespace handspan::codecs {
namespace {

constexpr int max_channels = 64;
/// Guards against decompression bombs: a few bytes can describe a huge flat image. An image may have
/// `free_samples`, plus `max_samples_in_a_byte` for each coded byte.
constexpr double free_samples = 1 << 22;
constexpr double max_samples_in_a_byte = 1000;

bool is_in_proportion(double samples, std::size_t coded_size) {
    return samples <= free_samples + max_samples_in_a_byte * static_cast<double>(coded_size);
}

std::span<std::uint16_t> words_of(cv::Mat& pixels) {
    return {pixels.ptr<std::uint16_t>(), pixels.total() * pixels.channels()};
}

Bytes encode_raw(Samples samples) {
    Bytes bytes(samples.pixels.data,
                samples.pixels.data + samples.pixels.total() * samples.pixels.elemSize());
    if (samples.bits > 8) {
        auto out = bytes.begin();
        for (const std::uint16_t word : words_of(samples.pixels)) {
            *out++ = static_cast<std::uint8_t>(word >> 8);
            *out++ = static_cast<std::uint8_t>(word);
        }
    }
    return bytes;
}

Samples decode_raw(ByteSpan bytes, const RawLayout& layout) {
    if (bytes.size() != static_cast<std::size_t>(layout.size.width) * layout.size.height * layout.channels *
                            ((layout.bits + 7) / 8)) {
        throw DecodeError("its raw pixels are not as many as its header says. Get the record again.");
    }
    Samples samples =
        allocate_samples(layout.size.width, layout.size.height, layout.channels, layout.bits, bytes.size());
    if (layout.bits <= 8) {
        std::ranges::copy(bytes, samples.pixels.data);
        return samples;
    }
    for (std::uint16_t& word : words_of(samples.pixels)) {
        word = static_cast<std::uint16_t>(bytes[0] << 8 | bytes[1]);
        bytes = bytes.subspan(2);
    }
    return samples;
}

Bytes encode_continuous(const Samples& samples, std::string_view coding, bool lossy) {
    if (coding == "raw") {
        return encode_raw(samples);
    }
    if (coding == "jpeg") {
        return encode_jpeg(samples);
    }
    return coding == "jpeg-ls" ? encode_jpeg_ls(samples) : encode_jpeg_2000(samples, lossy);
}

}  // namespace

Samples allocate_samples(std::int64_t width, std::int64_t height, int channels, int bits,
                         std::size_t coded_size) {
    check_image_size(width, height);
    if (channels < 1 || channels > max_channels || bits < 1 || bits > 16) {
        throw DecodeError(fmt::format(
            "it has {} channels of {} bits, and the limits are 64 and 16. Ask its maker for fewer.", channels,
            bits));
    }
    const auto samples = static_cast<double>(width * height * channels);
    if (samples > max_image_megapixels * 1e6 || !is_in_proportion(samples, coded_size)) {
        throw DecodeError(
            fmt::format("its {} bytes claim {} x {} x {} samples, which is past the limit. Get the record "
                        "again, or a smaller one.",
                        coded_size, width, height, channels));
    }
    return {cv::Mat(static_cast<int>(height), static_cast<int>(width),
                    CV_MAKETYPE(bits > 8 ? CV_16U : CV_8U, channels)),
            bits};
}

bool fits_its_depth(const Samples& samples) {
    double brightest = 0;
    cv::minMaxIdx(samples.pixels.reshape(1), nullptr, &brightest);
    return brightest < (1 << samples.bits) && samples.pixels.depth() == (samples.bits > 8 ? CV_16U : CV_8U);
}

Bytes encode_samples(const Samples& samples, std::string_view coding, bool lossy) {
    if (!fits_its_depth(samples)) {
        throw std::invalid_argument(fmt::format("a pixel is too bright for {} bits", samples.bits));
    }
    const cv::Mat& pixels = samples.pixels;
    Bytes bytes =
        encode_continuous({pixels.isContinuous() ? pixels : pixels.clone(), samples.bits}, coding, lossy);
    if (!is_in_proportion(static_cast<double>(pixels.total() * pixels.channels()), bytes.size())) {
        throw std::invalid_argument("the image is so flat that only the raw coding could be read back");
    }
    return bytes;
}

Samples decode_samples(ByteSpan bytes, std::string_view coding, const RawLayout& layout) {
    if (coding == "raw") {
        return decode_raw(bytes, layout);
    }
    if (coding == "jpeg") {
        return decode_jpeg_samples(bytes);
    }
    return coding == "jpeg-ls" ? decode_jpeg_ls(bytes) : decode_jpeg_2000(bytes);
}

}  // namespace handspan::codecs
