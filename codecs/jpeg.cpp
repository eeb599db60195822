#include <fmt/format.h>
#include <turbojpeg.h>

#include <algorithm>
#include <cstdint>
#include <opencv2/imgproc.hpp>
#include <stdexcept>
#include <string>
#include <string_view>

#include "codecs/jpeg_decoder.h"
#include "codecs/orientation.h"
#include "codecs/sample_codecs.h"

namespace handspan::codecs {
namespace {

constexpr std::uint8_t exif_marker = 0xE1;
constexpr std::uint8_t adobe_marker = 0xEE;
constexpr std::uint8_t scan_marker = 0xDA;

/// Finds the first segment with this marker that starts with `name`, and returns the rest of it; empty if
/// there is none.
ByteSpan find_segment(ByteSpan jpeg, std::uint8_t marker, std::string_view name) {
    std::size_t at = 2;
    while (at + 4 <= jpeg.size() && jpeg[at + 1] != scan_marker) {
        if (jpeg[at] != 0xFF || jpeg[at + 1] == 0xFF) {
            ++at;
            continue;
        }
        const std::size_t size = jpeg[at + 2] << 8 | jpeg[at + 3];
        if (jpeg[at + 1] == marker && size >= 2 + name.size() && at + 2 + size <= jpeg.size() &&
            std::ranges::equal(jpeg.subspan(at + 4, name.size()), name)) {
            return jpeg.subspan(at + 4 + name.size(), size - 2 - name.size());
        }
        at += 2 + size;
    }
    return {};
}

cv::Mat cmyk_to_bgr(const cv::Mat& cmyk, bool stored_inverted) {
    cv::Mat bgr(cmyk.size(), CV_8UC3);
    auto out = bgr.begin<cv::Vec3b>();
    for (const cv::Vec4b& inks : cv::Mat4b(cmyk)) {
        const cv::Vec4b paper = stored_inverted ? inks : cv::Vec4b::all(255) - inks;
        const auto light = [&](int ink) { return static_cast<std::uint8_t>(paper[ink] * paper[3] / 255); };
        *out++ = {light(2), light(1), light(0)};
    }
    return bgr;
}

}  // namespace

Bytes jpeg_at_quality(const cv::Mat& pixels, int quality) {
    const std::unique_ptr<void, int (*)(void*)> handle(tjInitCompress(), tjDestroy);
    const bool is_grey = pixels.channels() == 1;
    std::uint8_t* bytes = nullptr;
    unsigned long size = 0;
    const int result = tjCompress2(handle.get(), pixels.data, pixels.cols, static_cast<int>(pixels.step),
                                   pixels.rows, is_grey ? TJPF_GRAY : TJPF_RGB, &bytes, &size,
                                   is_grey ? TJSAMP_GRAY : TJSAMP_444, quality, TJFLAG_ACCURATEDCT);
    const std::unique_ptr<std::uint8_t, void (*)(std::uint8_t*)> owner(bytes, tjFree);
    if (result != 0) {
        throw std::invalid_argument(fmt::format("JPEG cannot hold it: {}", tjGetErrorStr2(handle.get())));
    }
    return {bytes, bytes + size};
}

StoredImage decode_jpeg(ByteSpan file) {
    JpegDecoder decoder(JpegDecoder::Trailer::ignored);
    const auto header = decoder.read_header(file);
    cv::Mat pixels(header.size, CV_8UC(header.channels));
    decoder.decode(pixels);
    if (header.channels == 4) {
        pixels = cmyk_to_bgr(pixels, !find_segment(file, adobe_marker, "Adobe").empty());
    }
    return {pixels, exif_orientation(find_segment(file, exif_marker, {"Exif\0\0", 6}))};
}

Bytes encode_jpeg(const Samples& samples) {
    if (samples.bits != 8) {
        throw std::invalid_argument("JPEG holds 8 bits only");
    }
    int too_low = 0;
    int quality = 100;
    while (quality - too_low > 1) {
        const int trial = (too_low + quality) / 2;
        (jpeg_at_quality(samples.pixels, trial).size() < least_lossy_size(samples) ? too_low : quality) =
            trial;
    }
    return jpeg_at_quality(samples.pixels, quality);
}

Samples decode_jpeg_samples(ByteSpan bytes) {
    const JpegDecoder::Header header = JpegDecoder().read_header(bytes);
    Samples samples =
        allocate_samples(header.size.width, header.size.height, header.channels, 8, bytes.size());
    samples.pixels = decode_jpeg(bytes).pixels;
    if (samples.pixels.channels() == 3) {
        cv::cvtColor(samples.pixels, samples.pixels, cv::COLOR_BGR2RGB);
    }
    return samples;
}

}  // namespace handspan::codecs
