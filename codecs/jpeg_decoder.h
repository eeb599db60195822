#pragma once

#include <cstdint>
#include <memory>
#include <opencv2/core/mat.hpp>
#include <optional>

#include "base/file.h"

namespace handspan::codecs {

/// Decodes JPEG files and MJPEG frames, which may lack their Huffman tables or be padded. An image with a
/// part of its data missing is refused. Throws DecodeError.
class JpegDecoder {
public:
    /// A reduced image has one pixel for each block, whose mean the file holds as it is.
    static constexpr int reduction = 8;

    struct Header {
        cv::Size size;
        int channels = 0;  ///< 1 grey, 3 colour, 4 CMYK.

        [[nodiscard]] cv::Size reduced_size() const {
            return (size + cv::Size(reduction - 1, reduction - 1)) / reduction;
        }
    };

    /// What is done with the bytes after the last pixel. Some phones write data of their own there, in place
    /// of the end marker. In a camera's frame, stray markers there are a sign of damage.
    enum class Trailer : std::uint8_t { checked, ignored };

    JpegDecoder() : JpegDecoder(Trailer::checked) {}
    explicit JpegDecoder(Trailer trailer);
    JpegDecoder(JpegDecoder&&) noexcept;
    JpegDecoder& operator=(JpegDecoder&&) noexcept;
    ~JpegDecoder();

    /// `jpeg` must last until decode() has returned.
    Header read_header(ByteSpan jpeg);

    /// Decodes the image whose header was read last into `pixels`, which has the header's size or reduced
    /// size. If `pixels` has one channel, only luma is decoded. With a `part`, the other pixels may hold
    /// anything, but all of the data is still checked.
    void decode(cv::Mat& pixels, const std::optional<cv::Rect>& part = std::nullopt);

private:
    class Libjpeg;

    std::unique_ptr<Libjpeg> libjpeg_;
};

}  // namespace handspan::codecs
