#include <fmt/format.h>
#include <tiffio.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <memory>
#include <opencv2/core.hpp>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "codecs/decoders.h"
#include "codecs/image_file.h"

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

TiffHandle open_tiff_directory(TiffSource& source, int directory) {
    source.position = 0;
    TiffHandle tiff = open_tiff(source);
    if (directory > 0 && TIFFSetDirectory(tiff.get(), directory) == 0) {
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

/// Grey or RGB of 9 to 16 bits, in strips or tiles, and with its channels interleaved or in planes.
class DeepTiff {
public:
    explicit DeepTiff(TIFF* tiff)
        : tiff_(tiff),
          bits_(tiff_field<std::uint16_t>(tiff, TIFFTAG_BITSPERSAMPLE)),
          channels_(tiff_field<std::uint16_t>(tiff, TIFFTAG_SAMPLESPERPIXEL)),
          photometric_(tiff_field<std::uint16_t>(tiff, TIFFTAG_PHOTOMETRIC)),
          in_planes_(tiff_field<std::uint16_t>(tiff, TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE) {}

    [[nodiscard]] bool is_readable() const {
        return bits_ > 8 && bits_ <= 16 && photometric_ <= PHOTOMETRIC_RGB && channels_ >= colours() &&
               channels_ <= colours() + 1 &&
               tiff_field<std::uint16_t>(tiff_, TIFFTAG_SAMPLEFORMAT) == SAMPLEFORMAT_UINT;
    }

    /// libtiff's general reader refuses depths below 16. Of 16 bits it keeps only the top 8, which a 10-bit
    /// grey camera leaves empty.
    [[nodiscard]] bool is_preferred() const {
        return is_readable() && (bits_ < 16 || (channels_ == 1 && photometric_ == PHOTOMETRIC_MINISBLACK &&
                                                TIFFIsTiled(tiff_) == 0));
    }

    [[nodiscard]] int white() const { return bits_ < 16 ? (1 << bits_) - 1 : 0; }

    /// Grey, BGR or BGRA.
    [[nodiscard]] cv::Mat read(cv::Size size, const TiffSource& source) const {
        const cv::Mat pixels(size, CV_16UC(channels_));
        const bool is_tiled = TIFFIsTiled(tiff_) != 0;
        const std::uint32_t width =
            is_tiled ? tiff_field<std::uint32_t>(tiff_, TIFFTAG_TILEWIDTH) : size.width;
        const std::uint32_t height = is_tiled ? tiff_field<std::uint32_t>(tiff_, TIFFTAG_TILELENGTH) : 1;
        check_image_size(width, height);
        const cv::Size part(static_cast<int>(width), static_cast<int>(height));
        const std::size_t row_size = (std::size_t{width} * (in_planes_ ? 1 : channels_) * bits_ + 7) / 8;
        // Two spare bytes let sample() read three bytes anywhere.
        Bytes buffer(std::max<std::size_t>(row_size * height,
                                           is_tiled ? TIFFTileSize(tiff_) : TIFFScanlineSize(tiff_)) +
                     2);
        for (int plane = 0; plane < (in_planes_ ? channels_ : 1); ++plane) {
            for (int y = 0; y < size.height; y += part.height) {
                for (int x = 0; x < size.width; x += part.width) {
                    const auto channel = static_cast<std::uint16_t>(plane);
                    if ((is_tiled ? TIFFReadTile(tiff_, buffer.data(), x, y, 0, channel)
                                  : TIFFReadScanline(tiff_, buffer.data(), y, channel)) < 0) {
                        source.fail();
                    }
                    unpack(buffer, row_size, pixels(cv::Rect({x, y}, part) & cv::Rect({}, size)), plane);
                }
            }
        }
        return in_bgr_order(pixels);
    }

private:
    [[nodiscard]] int colours() const { return photometric_ == PHOTOMETRIC_RGB ? 3 : 1; }

    /// libtiff gives 16 bits in the machine's byte order, and other depths packed with the highest bit first.
    [[nodiscard]] std::uint16_t sample(ByteSpan row, std::size_t index) const {
        std::uint16_t value = 0;
        if (bits_ == 16) {
            std::memcpy(&value, &row[2 * index], 2);
            return value;
        }
        const std::size_t bit = index * bits_;
        return static_cast<std::uint16_t>(big_endian(row.subspan(bit / 8, 3)) >> (24 - bits_ - bit % 8) &
                                          white());
    }

    void unpack(ByteSpan buffer, std::size_t row_size, cv::Mat area, int plane) const {
        const std::size_t step = in_planes_ ? channels_ : 1;
        const std::size_t count = static_cast<std::size_t>(area.cols) * channels_ / step;
        for (int y = 0; y < area.rows; ++y) {
            auto* out = area.ptr<std::uint16_t>(y);
            for (std::size_t i = 0; i < count; ++i) {
                out[i * step + plane] = sample(buffer.subspan(y * row_size), i);
            }
        }
    }

    [[nodiscard]] cv::Mat in_bgr_order(const cv::Mat& pixels) const {
        std::vector<cv::Mat> planes;
        cv::split(pixels, planes);
        if (photometric_ == PHOTOMETRIC_MINISWHITE) {
            planes[0] = (1 << bits_) - 1 - planes[0];
        }
        return merged_as_bgr(planes);
    }

    TIFF* tiff_;
    int bits_;
    int channels_;
    int photometric_;
    bool in_planes_;
};

bool is_flat(const cv::Mat& pixels) {
    return std::ranges::all_of(cv::Mat4b(pixels),
                               [&](const cv::Vec4b& pixel) { return pixel == pixels.at<cv::Vec4b>(0, 0); });
}

/// 0 for a page beyond the limit of one image, which is refused by itself and so takes no work.
double megapixels_to_decode(TIFF* tiff) {
    const double megapixels = tiff_field<std::uint32_t>(tiff, TIFFTAG_IMAGEWIDTH) / 1e6 *
                              tiff_field<std::uint32_t>(tiff, TIFFTAG_IMAGELENGTH);
    return megapixels > max_image_megapixels ? 0 : megapixels;
}

/// Works in place, whereas cv::cvtColor would first copy the whole image.
void swap_red_and_blue(cv::Mat4b pixels) {
    for (cv::Vec4b& pixel : std::span(pixels[0], pixels.total())) {
        std::swap(pixel[0], pixel[2]);
    }
}

}  // namespace

std::vector<int> tiff_pages(ByteSpan file) {
    TiffSource source = {.file = file};
    const TiffHandle tiff = open_tiff(source);
    std::vector<int> pages;
    double megapixels = 0;
    for (int directory = 0;; ++directory) {
        // A directory that cannot be read counts as a page, so that reading it gives the error.
        const bool is_damaged = directory > 0 && TIFFReadDirectory(tiff.get()) == 0;
        if (is_damaged || (tiff_field<std::uint32_t>(tiff.get(), TIFFTAG_SUBFILETYPE) &
                           (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) == 0) {
            pages.push_back(directory);
            megapixels += is_damaged ? 0 : megapixels_to_decode(tiff.get());
        }
        if (megapixels > max_megapixels_of_all_pages) {
            throw DecodeError(fmt::format(
                "its pages together have more than the limit of {} megapixels. Split it, or scale them down.",
                max_megapixels_of_all_pages));
        }
        if (pages.size() > max_image_pages || std::cmp_greater(directory, 10 * max_image_pages)) {
            throw DecodeError(
                fmt::format("it has more pages than the limit of {}. Split it.", max_image_pages));
        }
        if (is_damaged || TIFFLastDirectory(tiff.get()) != 0) {
            return pages.empty() ? std::vector{0} : pages;
        }
    }
}

StoredImage decode_tiff(ByteSpan file) {
    return decode_tiff_directory(file, tiff_pages(file).front());
}

StoredImage decode_tiff_directory(ByteSpan file, int directory) {
    TiffSource source = {.file = file};
    TiffHandle tiff = open_tiff_directory(source, directory);
    const auto width = tiff_field<std::uint32_t>(tiff.get(), TIFFTAG_IMAGEWIDTH);
    const auto height = tiff_field<std::uint32_t>(tiff.get(), TIFFTAG_IMAGELENGTH);
    const auto orientation = tiff_field<std::uint16_t>(tiff.get(), TIFFTAG_ORIENTATION);
    check_image_size(width, height);
    const cv::Size size(static_cast<int>(width), static_cast<int>(height));

    DeepTiff deep(tiff.get());
    if (!deep.is_preferred()) {
        // libtiff can flip an image but not rotate it, so ask for the rows as they are stored.
        cv::Mat pixels(size, CV_8UC4);
        const bool is_read = TIFFReadRGBAImageOriented(tiff.get(), width, height, pixels.ptr<std::uint32_t>(),
                                                       orientation, 1) != 0;
        // A 16-bit mask of 0 and 1 has nothing in its top 8 bits.
        if (is_read && (!deep.is_readable() || !is_flat(pixels))) {
            swap_red_and_blue(pixels);
            return {pixels, orientation};
        }
        if (!deep.is_readable()) {
            source.fail();
        }
        // libtiff cannot read a strip again that its general reader has read.
        tiff = open_tiff_directory(source, directory);
        deep = DeepTiff(tiff.get());
    }
    return {deep.read(size, source), orientation, deep.white()};
}

}  // namespace handspan::codecs
