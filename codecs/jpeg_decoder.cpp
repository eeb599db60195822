#include "codecs/jpeg_decoder.h"

// jpeglib.h needs FILE.
#include <cstdio>
#include <functional>
// jerror.h needs jpeglib.h.
#include <jpeglib.h>
// Keep this order.
#include <jerror.h>

#include <algorithm>
#include <array>
#include <csetjmp>

#include "codecs/decoders.h"

namespace handspan::codecs {
namespace {

/// Each scan of a progressive file takes a pass over the image, so a file with thousands would take minutes.
constexpr int max_jpeg_scans = 500;

/// Many cameras pad between segments or misnumber a header, which does not harm the pixels.
constexpr std::array harmless_jpeg_warnings = {JWRN_EXTRANEOUS_DATA, JWRN_JFIF_MAJOR, JWRN_ADOBE_XFORM,
                                               JWRN_NOT_SEQUENTIAL};

}  // namespace

/// libjpeg is used directly, because TurboJPEG reports only an image's first warning. In a padded frame, that
/// is the padding, and a hole in the data would go unnoticed.
class JpegDecoder::Libjpeg {
public:
    explicit Libjpeg(Trailer trailer) : trailer_(trailer) {
        state_.err = jpeg_std_error(&errors_);
        state_.client_data = this;
        errors_.error_exit = on_error;
        errors_.emit_message = on_message;
        guarded([&] { jpeg_create_decompress(&state_); });
        state_.progress = &progress_;
    }
    Libjpeg(const Libjpeg&) = delete;
    Libjpeg& operator=(const Libjpeg&) = delete;
    ~Libjpeg() { jpeg_destroy_decompress(&state_); }

    Header read_header(ByteSpan jpeg) {
        ran_out_ = jpeg.empty();
        ends_in_zeros_ =
            std::ranges::all_of(jpeg.last(std::min<std::size_t>(jpeg.size(), 16)), std::logical_not());
        guarded([&] {
            jpeg_abort_decompress(&state_);
            jpeg_mem_src(&state_, jpeg.data(), jpeg.size());
            jpeg_read_header(&state_, TRUE);
        });
        check_image_size(state_.image_width, state_.image_height);
        return {{static_cast<int>(state_.image_width), static_cast<int>(state_.image_height)},
                state_.num_components == 1 || state_.num_components == 4 ? state_.num_components : 3};
    }

    void decode(cv::Mat& pixels, const cv::Rect& part) {
        const Header header = {
            cv::Size(static_cast<int>(state_.image_width), static_cast<int>(state_.image_height))};
        CV_Assert(pixels.size() == header.size || pixels.size() == header.reduced_size());
        state_.scale_num = 1;
        state_.scale_denom = pixels.size() == header.size ? 1 : reduction;
        state_.out_color_space =
            std::array{JCS_GRAYSCALE, JCS_UNKNOWN, JCS_EXT_BGR, JCS_CMYK}.at(pixels.channels() - 1);
        guarded([&] {
            jpeg_start_decompress(&state_);
            const int left = crop_columns(part);
            read_rows(pixels, left, part.y, part.br().y);
            // A hole in the data shifts all later blocks, and shows only when the data ends too soon. libjpeg
            // would not look at the rest if every remaining row were skipped.
            read_rows(pixels, left, std::max(part.br().y, pixels.rows - 1), pixels.rows);
            if (trailer_ == Trailer::checked || ends_in_zeros_) {
                jpeg_finish_decompress(&state_);
            }
        });
    }

private:
    /// Returns the first column that will be decoded.
    int crop_columns(const cv::Rect& part) {
        // Chroma is interpolated from its neighbours, so the outermost columns of a crop are not exact.
        constexpr int margin = 8;
        auto left = static_cast<JDIMENSION>(std::max(part.x - margin, 0));
        JDIMENSION width = std::min<JDIMENSION>(part.br().x + margin, state_.output_width) - left;
        jpeg_crop_scanline(&state_, &left, &width);
        return static_cast<int>(left);
    }

    void read_rows(cv::Mat& pixels, int left, JDIMENSION top, JDIMENSION bottom) {
        if (top > state_.output_scanline) {
            jpeg_skip_scanlines(&state_, top - state_.output_scanline);
        }
        while (state_.output_scanline < bottom) {
            JSAMPROW row = pixels.ptr(static_cast<int>(state_.output_scanline), left);
            jpeg_read_scanlines(&state_, &row, 1);
        }
    }

    /// libjpeg leaves by longjmp on an error, so `calls` may own nothing that needs destroying.
    void guarded(auto calls) {
        if (setjmp(exit_) == 0) {  // NOLINT(cert-err52-cpp)
            calls();
        } else if (ran_out_) {
            fail_cut_short("JPEG");
        } else if (errors_.msg_code == JWRN_HIT_MARKER || errors_.msg_code == JWRN_MUST_RESYNC) {
            throw DecodeError(
                "this JPEG file is torn: a part of its picture is missing. Copy or take it again.");
        } else {
            std::array<char, JMSG_LENGTH_MAX> message{};
            errors_.format_message(reinterpret_cast<j_common_ptr>(&state_), message.data());
            fail_damaged("JPEG", message.data());
        }
    }

    static Libjpeg& owner_of(j_common_ptr state) { return *static_cast<Libjpeg*>(state->client_data); }

    [[noreturn]] static void on_error(j_common_ptr state) {
        std::longjmp(owner_of(state).exit_, 1);  // NOLINT(cert-err52-cpp)
    }

    static void on_message(j_common_ptr state, int level) {
        Libjpeg& self = owner_of(state);
        if (level >= 0 || std::ranges::count(harmless_jpeg_warnings, state->err->msg_code) > 0) {
            return;
        }
        // Some cameras send no end marker. In baseline data a real cut brings a second warning, unless zeros
        // follow it.
        const bool lacks_end = state->err->msg_code == JWRN_JPEG_EOF;
        self.ran_out_ = self.ran_out_ || lacks_end;
        const bool has_one_scan =
            self.state_.progressive_mode == 0 && self.state_.comps_in_scan == self.state_.num_components;
        if (!lacks_end || !has_one_scan || self.state_.arith_code != 0 || self.ends_in_zeros_) {
            on_error(state);
        }
    }

    static void on_progress(j_common_ptr state) {
        if (owner_of(state).state_.input_scan_number > max_jpeg_scans) {
            state->err->msg_code = JERR_BAD_SCAN_SCRIPT;
            state->err->msg_parm.i[0] = max_jpeg_scans;
            on_error(state);
        }
    }

    Trailer trailer_;
    jpeg_decompress_struct state_{};
    jpeg_error_mgr errors_{};
    jpeg_progress_mgr progress_{.progress_monitor = on_progress};
    std::jmp_buf exit_{};
    bool ran_out_ = false;
    bool ends_in_zeros_ = false;
};

JpegDecoder::JpegDecoder(Trailer trailer) : libjpeg_(std::make_unique<Libjpeg>(trailer)) {}
JpegDecoder::JpegDecoder(JpegDecoder&&) noexcept = default;
JpegDecoder& JpegDecoder::operator=(JpegDecoder&&) noexcept = default;
JpegDecoder::~JpegDecoder() = default;

JpegDecoder::Header JpegDecoder::read_header(ByteSpan jpeg) {
    return libjpeg_->read_header(jpeg);
}

void JpegDecoder::decode(cv::Mat& pixels, const std::optional<cv::Rect>& part) {
    const cv::Rect whole({}, pixels.size());
    libjpeg_->decode(pixels, part.value_or(whole) & whole);
}

}  // namespace handspan::codecs
