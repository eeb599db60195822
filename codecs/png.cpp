#include <png.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <stdexcept>
#include <string>
#include <vector>

#include "codecs/decoders.h"
#include "codecs/image_file.h"
#include "codecs/orientation.h"

namespace handspan::codecs {
namespace {

class PngReader {
public:
    explicit PngReader(ByteSpan file)
        : unread_(file),
          png_(png_create_read_struct(PNG_LIBPNG_VER_STRING, this, on_error,
                                      [](png_structp, png_const_charp) {})),
          info_(png_create_info_struct(png_)) {
        if (info_ == nullptr) {
            throw std::bad_alloc();
        }
        png_set_read_fn(png_, this, on_read);
        png_set_user_limits(png_, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    }
    PngReader(const PngReader&) = delete;
    PngReader& operator=(const PngReader&) = delete;
    ~PngReader() { png_destroy_read_struct(&png_, &info_, nullptr); }

    StoredImage read() {
        guarded([&] { png_read_info(png_, info_); });
        check_image_size(png_get_image_width(png_, info_), png_get_image_height(png_, info_));
        guarded([&] { ask_for_plain_pixels(); });
        cv::Mat pixels(static_cast<int>(png_get_image_height(png_, info_)),
                       static_cast<int>(png_get_image_width(png_, info_)),
                       CV_MAKETYPE(png_get_bit_depth(png_, info_) == 16 ? CV_16U : CV_8U,
                                   png_get_channels(png_, info_)));
        std::vector<png_bytep> rows(pixels.rows);
        for (int y = 0; y < pixels.rows; ++y) {
            rows[y] = pixels.ptr(y);
        }
        guarded([&] {
            png_read_image(png_, rows.data());
            png_read_end(png_, info_);
        });
        png_uint_32 exif_size = 0;
        png_bytep exif = nullptr;
        png_get_eXIf_1(png_, info_, &exif_size, &exif);
        return {pixels, exif_orientation({exif, exif_size})};
    }

private:
    void ask_for_plain_pixels() {
        png_set_expand(png_);
        png_set_bgr(png_);
        if ((png_get_color_type(png_, info_) & PNG_COLOR_MASK_ALPHA) != 0 ||
            png_get_valid(png_, info_, PNG_INFO_tRNS) != 0) {
            png_set_gray_to_rgb(png_);
        }
        if constexpr (std::endian::native == std::endian::little) {
            png_set_swap(png_);
        }
        png_set_interlace_handling(png_);
        png_read_update_info(png_, info_);
    }

    /// libpng leaves by longjmp on an error, so `calls` may own nothing that needs destroying.
    void guarded(auto calls) {
        if (setjmp(png_jmpbuf(png_)) == 0) {  // NOLINT(cert-err52-cpp)
            calls();
        } else if (ran_out_) {
            fail_cut_short("PNG");
        } else {
            fail_damaged("PNG", error_);
        }
    }

    static void on_error(png_structp png, png_const_charp message) {
        static_cast<PngReader*>(png_get_error_ptr(png))->error_ = message;
        png_longjmp(png, 1);
    }

    static void on_read(png_structp png, png_bytep out, std::size_t size) {
        auto& self = *static_cast<PngReader*>(png_get_io_ptr(png));
        if (size > self.unread_.size()) {
            self.ran_out_ = true;
            png_error(png, "end of file");
        }
        std::ranges::copy(self.unread_.first(size), out);
        self.unread_ = self.unread_.subspan(size);
    }

    ByteSpan unread_;
    bool ran_out_ = false;
    std::string error_;
    png_structp png_;
    png_infop info_;
};

/// libpng allocates a chunk's stated size before reading the chunk, so those sizes are checked first.
void check_chunk_sizes(ByteSpan file) {
    constexpr std::size_t png_signature_size = 8;
    constexpr std::size_t head_size = 8;
    constexpr std::size_t checksum_size = 4;
    for (std::size_t at = png_signature_size;
         at + head_size <= file.size() && std::memcmp(&file[at + 4], "IEND", 4) != 0;) {
        at += head_size + png_get_uint_32(&file[at]) + checksum_size;
        if (at > file.size()) {
            fail_cut_short("PNG");
        }
    }
}

/// Avoids libpng's simplified API, which tags 16-bit images as linear light, so that viewers change the
/// values.
bool write_png_to(Bytes& bytes, png_structp png, png_infop info, const cv::Mat& image) {
    if (setjmp(png_jmpbuf(png)) != 0) {  // NOLINT(cert-err52-cpp)
        return false;
    }
    const auto on_write = [](png_structp writer, png_bytep data, std::size_t size) {
        Bytes& out = *static_cast<Bytes*>(png_get_io_ptr(writer));
        out.insert(out.end(), data, data + size);
    };
    png_set_write_fn(png, &bytes, on_write, [](png_structp) {});
    png_set_compression_level(png, 3);
    png_set_IHDR(png, info, image.cols, image.rows, image.depth() == CV_8U ? 8 : 16,
                 image.channels() == 1 ? PNG_COLOR_TYPE_GRAY : PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    png_write_info(png, info);
    png_set_bgr(png);
    if constexpr (std::endian::native == std::endian::little) {
        png_set_swap(png);
    }
    for (int y = 0; y < image.rows; ++y) {
        png_write_row(png, image.ptr(y));
    }
    png_write_end(png, info);
    return true;
}

}  // namespace

StoredImage decode_png(ByteSpan file) {
    check_chunk_sizes(file);
    return PngReader(file).read();
}

Bytes encode_png(const cv::Mat& image) {
    Bytes bytes;
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr);
    png_infop info = png_create_info_struct(png);
    const bool is_written = info != nullptr && write_png_to(bytes, png, info, image);
    png_destroy_write_struct(&png, &info);
    if (!is_written) {
        throw std::runtime_error("cannot encode a PNG of this size.");
    }
    return bytes;
}

}  // namespace handspan::codecs
