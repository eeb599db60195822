#include <charls/charls.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <opencv2/core.hpp>

#include "codecs/sample_codecs.h"

namespace handspan::codecs {

Bytes encode_jpeg_ls(const Samples& samples) {
    const cv::Mat& pixels = samples.pixels;
    const std::size_t size = pixels.total() * pixels.elemSize();
    charls::jpegls_encoder encoder;
    encoder
        .frame_info({static_cast<std::uint32_t>(pixels.cols), static_cast<std::uint32_t>(pixels.rows),
                     samples.bits, pixels.channels()})
        .interleave_mode(pixels.channels() == 1 ? charls::interleave_mode::none
                                                : charls::interleave_mode::sample);
    // The library's own estimate is too small for noise. A code word is at most four times a sample.
    Bytes bytes(4 * size + 1024);
    encoder.destination(bytes);
    bytes.resize(encoder.encode(pixels.data, size));
    return bytes;
}

Samples decode_jpeg_ls(ByteSpan bytes) try {
    // Without an end marker, the library reads zeros for a very long time.
    constexpr std::array<std::uint8_t, 2> end = {0xFF, 0xD9};
    if (std::ranges::search(bytes, end).empty()) {
        fail_cut_short("JPEG-LS");
    }
    charls::jpegls_decoder decoder;
    decoder.source(bytes.data(), bytes.size()).read_header();
    const charls::frame_info frame = decoder.frame_info();
    Samples samples = allocate_samples(frame.width, frame.height, frame.component_count,
                                       frame.bits_per_sample, bytes.size());
    cv::Mat& pixels = samples.pixels;
    decoder.decode(pixels.data, pixels.total() * pixels.elemSize());
    if (decoder.interleave_mode() == charls::interleave_mode::none && pixels.channels() > 1) {
        // The decoder wrote one plane after another, so the channels are interleaved here.
        pixels = cv::Mat(pixels.reshape(1, pixels.channels()).t()).reshape(pixels.channels(), pixels.rows);
    }
    return samples;
} catch (const charls::jpegls_error& error) {
    fail_damaged("JPEG-LS", error.what());
}

}  // namespace handspan::codecs
