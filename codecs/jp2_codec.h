#pragma once

#include <openjpeg.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <memory>
#include <new>
#include <opencv2/core/mat.hpp>
#include <string>
#include <string_view>
#include <utility>

#include "codecs/decoders.h"

// What JPEG 2000 in vascular records and in image files have in common.
namespace handspan::codecs {

using Jp2Image = std::unique_ptr<opj_image_t, void (*)(opj_image_t*)>;

constexpr std::string_view jp2_name = "JPEG 2000";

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
        errno = 0;
        opj_set_error_handler(codec, on_error, this);
        opj_set_warning_handler(
            codec, [](const char* message, void* self) { of(self).warning_ = message; }, this);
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
            // OpenJPEG gives no reason for a failed allocation, or one that blames the file.
            if (errno == ENOMEM) {
                throw std::bad_alloc();
            }
            // OpenJPEG reports some failures only as a warning, such as a channel without any data.
            fail_damaged(jp2_name, error_.empty() ? warning_ : error_);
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
    std::string error_;    ///< The first one.
    std::string warning_;  ///< The last one.
    std::unique_ptr<opj_codec_t, void (*)(opj_codec_t*)> codec_;
    std::unique_ptr<opj_stream_t, void (*)(opj_stream_t*)> stream_;
};

/// A view of the channel's samples.
cv::Mat plane_of(const opj_image_comp_t& channel);

/// A JP2 file or a bare codestream, as far as it is read before OpenJPEG acts on it.
struct Jp2Header {
    std::string_view header_box;  ///< Empty for a bare codestream.
    std::string_view codestream;
    std::int64_t width = 0;
    std::int64_t height = 0;
    int channels = 0;
};

/// Throws DecodeError, also for too many tiles.
Jp2Header read_jp2_header(ByteSpan file);

/// Each channel of the result has samples. Throws DecodeError.
Jp2Image decompressed_jp2(OPJ_CODEC_FORMAT format, std::string_view file);

}  // namespace handspan::codecs
