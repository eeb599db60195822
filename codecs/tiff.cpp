#include <tiffio.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <opencv2/imgproc.hpp>
#include <string>

#include "codecs/decoders.h"

namespace handspan::codecs {
namespace {

/// A file in memory, as libtiff's callbacks see it.
struct TiffSource {
    ByteSpan file;
    std::uint64_t position = 0;
    bool ran_out = false;
    std::string error;

    static TiffSource& from(thandle_t handle) { return *static_cast<TiffSource*>(handle); }

    static tmsize_t read(thandle_t handle, void* out, tmsize_t wanted) {
        TiffSource& self = from(handle);
        const ByteSpan rest = self.file.subspan(std::min<std::uint64_t>(self.position, self.file.size()));
        const auto count = std::min(wanted, static_cast<tmsize_t>(rest.size()));
        self.ran_out = self.ran_out || count < wanted;
        std::copy_n(rest.begin(), count, static_cast<std::uint8_t*>(out));
        self.position += count;
        return count;
    }

    static toff_t seek(thandle_t handle, toff_t offset, int whence) {
        TiffSource& self = from(handle);
        const std::uint64_t origin = whence == SEEK_END ? self.file.size() : self.position;
        self.position = whence == SEEK_SET ? offset : origin + offset;
        return self.position;
    }

    [[gnu::format(printf, 4, 0)]] static int note_error(TIFF* /*tiff*/, void* handle, const char* /*module*/,
                                                        const char* format, va_list arguments) {
        std::array<char, 200> message{};
        if (std::vsnprintf(message.data(), message.size(), format, arguments) > 0) {
            from(handle).error = message.data();
        }
        return 1;
    }

    [[noreturn]] void fail() const {
        if (ran_out) {
            fail_cut_short("TIFF");
        }
        fail_damaged("TIFF", error);
    }
};

using TiffHandle = std::unique_ptr<TIFF, decltype(&TIFFClose)>;

TiffHandle open_tiff(TiffSource& source) {
    const std::unique_ptr<TIFFOpenOptions, decltype(&TIFFOpenOptionsFree)> options(TIFFOpenOptionsAlloc(),
                                                                                   TIFFOpenOptionsFree);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), tmsize_t{1} << 30);
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), TiffSource::note_error, &source);
    TIFFOpenOptionsSetWarningHandlerExtR(
        options.get(), [](TIFF*, void*, const char*, const char*, va_list) { return 1; }, nullptr);
    TiffHandle tiff(
        TIFFClientOpenExt(
            "image", "rm", &source, TiffSource::read, [](thandle_t, void*, tmsize_t) { return tmsize_t{0}; },
            TiffSource::seek, [](thandle_t) { return 0; },
            [](thandle_t handle) -> toff_t { return TiffSource::from(handle).file.size(); }, nullptr, nullptr,
            options.get()),
        TIFFClose);
    if (!tiff) {
        source.fail();
    }
    return tiff;
}

template <class Number>
Number tiff_field(TIFF* tiff, ttag_t tag) {
    Number value = 0;
    TIFFGetFieldDefaulted(tiff, tag, &value);
    return value;
}

bool is_deep_grey(TIFF* tiff) {
    return tiff_field<std::uint16_t>(tiff, TIFFTAG_BITSPERSAMPLE) == 16 &&
           tiff_field<std::uint16_t>(tiff, TIFFTAG_SAMPLESPERPIXEL) == 1 &&
           tiff_field<std::uint16_t>(tiff, TIFFTAG_SAMPLEFORMAT) == SAMPLEFORMAT_UINT &&
           tiff_field<std::uint16_t>(tiff, TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_MINISBLACK &&
           TIFFIsTiled(tiff) == 0;
}

}  // namespace

StoredImage decode_tiff(ByteSpan file) {
    TiffSource source = {.file = file};
    const TiffHandle tiff = open_tiff(source);
    const auto width = tiff_field<std::uint32_t>(tiff.get(), TIFFTAG_IMAGEWIDTH);
    const auto height = tiff_field<std::uint32_t>(tiff.get(), TIFFTAG_IMAGELENGTH);
    const auto orientation = tiff_field<std::uint16_t>(tiff.get(), TIFFTAG_ORIENTATION);
    check_image_size(width, height);
    const cv::Size size(static_cast<int>(width), static_cast<int>(height));

    // The general reader below keeps only the top 8 bits, which a 10-bit camera leaves empty.
    if (is_deep_grey(tiff.get())) {
        cv::Mat grey(size, CV_16UC1);
        for (int y = 0; y < grey.rows; ++y) {
            if (TIFFReadScanline(tiff.get(), grey.ptr(y), y) < 0) {
                source.fail();
            }
        }
        return {grey, orientation};
    }
    // libtiff can flip an image but not rotate it, so ask for the rows as they are stored.
    cv::Mat pixels(size, CV_8UC4);
    if (TIFFReadRGBAImageOriented(tiff.get(), width, height, pixels.ptr<std::uint32_t>(), orientation, 1) ==
        0) {
        source.fail();
    }
    cv::cvtColor(pixels, pixels, cv::COLOR_RGBA2BGRA);
    return {pixels, orientation};
}

}  // namespace handspan::codecs
