#pragma once

#include <memory>
#include <opencv2/core/mat.hpp>

#include "base/file.h"

namespace handspan::codecs {

/// Decodes JPEG files and MJPEG frames, which may lack their Huffman tables or be padded. An image with a
/// part of its data missing is refused. Throws DecodeError.
class JpegDecoder {
public:
    struct Header {
        cv::Size size;
        int channels = 0;  ///< 1 grey, 3 colour, 4 CMYK.
    };

    JpegDecoder();
    JpegDecoder(JpegDecoder&&) noexcept;
    JpegDecoder& operator=(JpegDecoder&&) noexcept;
    ~JpegDecoder();

    /// `jpeg` must last until decode() has returned.
    Header read_header(ByteSpan jpeg);

    /// Decodes the image whose header was read last into `pixels`, which has the header's size. If `pixels`
    /// has one channel, only luma is decoded.
    void decode(cv::Mat& pixels);

private:
    class Libjpeg;

    std::unique_ptr<Libjpeg> libjpeg_;
};

}  // namespace handspan::codecs
