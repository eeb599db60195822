#pragma once

#include <memory>
#include <opencv2/core/mat.hpp>

#include "base/file.h"

namespace handspan::codecs {

/// Decodes JPEG files and MJPEG frames, which may lack their Huffman tables. Throws DecodeError.
class JpegDecoder {
public:
    struct Header {
        cv::Size size;
        int channels = 0;  ///< 1 grey, 3 colour, 4 CMYK.
    };

    JpegDecoder();
    Header read_header(ByteSpan jpeg);

    /// Fills `pixels`, which has the header's size. If `pixels` has one channel, only luma is decoded.
    void decode(ByteSpan jpeg, cv::Mat& pixels);

private:
    void check(int result);

    std::unique_ptr<void, int (*)(void*)> handle_;
};

}  // namespace handspan::codecs
