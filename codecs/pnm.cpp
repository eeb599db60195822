#include <algorithm>
#include <cctype>
#include <cstdint>
#include <opencv2/imgproc.hpp>
#include <span>
#include <utility>

#include "codecs/decoders.h"

namespace handspan::codecs {
namespace {

class PnmCursor {
public:
    explicit PnmCursor(ByteSpan bytes) : unread_(bytes) {}

    [[nodiscard]] std::size_t remaining() const { return unread_.size(); }

    int byte() {
        if (unread_.empty()) {
            fail_cut_short("PNM");
        }
        const int value = unread_.front();
        unread_ = unread_.subspan(1);
        return value;
    }

    int digit() {
        bool in_comment = false;
        int next = byte();
        for (; in_comment || next == '#' || std::isspace(next) != 0; next = byte()) {
            in_comment = (in_comment || next == '#') && next != '\n' && next != '\r';
        }
        if (std::isdigit(next) == 0) {
            fail_damaged("PNM", "a number is missing");
        }
        return next - '0';
    }

    std::int64_t number() {
        std::int64_t value = digit();
        while (!unread_.empty() && std::isdigit(unread_.front()) != 0) {
            value = std::min<std::int64_t>(value * 10 + byte() - '0', INT32_MAX);
        }
        return value;
    }

private:
    ByteSpan unread_;
};

cv::Mat read_pnm_bits(PnmCursor& cursor, cv::Size size, bool binary) {
    cv::Mat1b pixels(size);
    for (int y = 0; y < size.height; ++y) {
        int bits = 0;
        for (int x = 0; x < size.width; ++x) {
            if (binary && x % 8 == 0) {
                bits = cursor.byte();
            }
            const int ink = binary ? bits >> (7 - x % 8) & 1 : cursor.digit();
            pixels(y, x) = ink != 0 ? 0 : 255;
        }
    }
    return pixels;
}

cv::Mat read_pnm_samples(PnmCursor& cursor, cv::Size size, int channels, bool binary, std::int64_t white) {
    cv::Mat pixels(size, CV_16UC(channels));
    for (std::uint16_t& sample : std::span(pixels.ptr<std::uint16_t>(), pixels.total() * channels)) {
        std::int64_t value = binary ? cursor.byte() : cursor.number();
        if (binary && white > 255) {
            value = value << 8 | cursor.byte();
        }
        sample = static_cast<std::uint16_t>(std::min(value, white));
    }
    if (white <= 255) {
        pixels.convertTo(pixels, CV_8U, 255.0 / static_cast<double>(white));
    }
    if (channels == 3) {
        cv::cvtColor(pixels, pixels, cv::COLOR_RGB2BGR);
    }
    return pixels;
}

}  // namespace

StoredImage decode_pnm(ByteSpan file) {
    PnmCursor cursor(file.subspan(1));
    const int kind = cursor.byte() - '1';
    const bool binary = kind >= 3;
    const bool bilevel = kind % 3 == 0;
    const std::int64_t width = cursor.number();
    const std::int64_t height = cursor.number();
    const std::int64_t white = bilevel ? 1 : cursor.number();
    check_image_size(width, height);
    if (white < 1 || white > 65535) {
        fail_damaged("PNM", "its maximum value is not from 1 to 65535");
    }
    if (std::cmp_less(cursor.remaining(), width * height / (bilevel ? 8 : 1))) {
        fail_cut_short("PNM");
    }
    cursor.byte();  // One blank ends the header.
    const cv::Size size(static_cast<int>(width), static_cast<int>(height));
    return {.pixels = bilevel ? read_pnm_bits(cursor, size, binary)
                              : read_pnm_samples(cursor, size, kind % 3 == 2 ? 3 : 1, binary, white),
            .white = white > 255 && white < 65535 ? static_cast<int>(white) : 0};
}

}  // namespace handspan::codecs
